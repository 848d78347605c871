"""Join the inputs once, and declare the tables that they give. Private.

`settings` is what the user asked for; `loading` and `assembly` make `Inputs` of it; a `Selection`
is one period and sex of those; `tables` holds the catalogue's entries.
"""
