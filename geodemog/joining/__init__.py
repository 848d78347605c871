"""Join a study's inputs to its regions, once. Private.

`settings` is what the user asked for. `loading` reads each table, `joiner` finds each label's
region, `tidy` checks the records, and `assembly` makes the `Inputs` that `geodemog.study` analyses.
A `role` is which input a table is, such as "flows"; a `unit` is regions that were merged into one.
"""
