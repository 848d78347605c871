"""From files as offices publish them to tidy tables. Private.

`files` opens a file as sheets of cells; `layout` finds the headers and bodies in a sheet;
`columns` says what each column is; `flows` and `counts` turn them into tidy records.
"""
