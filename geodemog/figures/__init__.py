"""Figures. Private.

`entries` declares each figure and gathers its data; `draw` lays data out as a scene of shapes
and text; `svg` and `printing` write a scene out.
"""
