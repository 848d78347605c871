"""Reports. Private.

`sections` says what a report tells, in a form that `html` writes out.
"""
