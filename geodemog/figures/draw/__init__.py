"""Lay out the data given as shapes and text, at a given width. Knows nothing of studies."""
