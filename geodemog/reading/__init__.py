"""From files as offices publish them to tidy tables. Private.

`files` opens a file as sheets of cells; `layout` finds the headers and bodies in a sheet;
`planner` says what each column is; `melt` makes a record of each count; `tables` runs them all.
"""
