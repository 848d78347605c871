"""Regions: their outlines, names, points, areas and neighbours. Private."""
