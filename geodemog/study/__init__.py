"""Join the inputs once, and declare the tables that they give. Private.

`settings` is what the user asked for; `inputs` reads and joins it; a `Selection` is one period
and sex of those inputs; `tables` holds the catalogue's entries.
"""
