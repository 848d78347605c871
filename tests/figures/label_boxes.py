"""Where a scene's labels lie, by the glyphs that FreeType sets and not by our own measuring."""

from dataclasses import replace
from functools import cache

import numpy as np
import shapely
from matplotlib.ft2font import FT2Font, LoadFlags

from geodemog.figures.fonts import font_file
from geodemog.figures.scene import Group, Text

SLACK = 0.6  # pixels
CAPITALS, BELOW_THE_LINE = 0.7, 0.08  # ems: the band that neighbouring lines may not share


@cache
def _font(bold):
    font = FT2Font(str(font_file(bold)))
    font.set_size(100, 72)
    return font


@cache
def _ink(text, bold):
    """Its width, and its reach above and below the baseline, in ems."""
    font = _font(bold)
    shown = "".join(c if font.get_char_index(ord(c)) else "n" * c.isprintable() for c in text)
    font.set_text(shown, 0, flags=LoadFlags.NO_HINTING)
    (width, height), descent = font.get_width_height(), font.get_descent()
    return width / 6400, (height - descent) / 6400, descent / 6400


def _corners(text, above, below):
    width = _ink(text.text, text.bold)[0] * text.size
    left = -width * {"left": 0, "centre": 0.5, "right": 1}[text.align]
    top, bottom = (text.baseline - text.y + ems * text.size for ems in (-above, below))
    corners = np.array([(left, top), (left + width, top), (left + width, bottom), (left, bottom)])
    cos, sin = np.cos(np.radians(text.angle)), np.sin(np.radians(text.angle))
    return corners @ [[cos, sin], [-sin, cos]] + (text.x, text.y)


def _labels(items, origin, scale, frame):
    """Each label's text, band, ink and the frame that clips it, in the scene's pixels."""
    for item in items:
        if isinstance(item, Text) and item.text.strip():
            reaches = ((CAPITALS, BELOW_THE_LINE), _ink(item.text, item.bold)[1:])
            yield item.text, *(origin + scale * _corners(item, *r) for r in reaches), frame
        elif isinstance(item, Group):
            inner = frame
            if item.clip:
                corner = origin + scale * np.array(item.clip[:2])
                far = corner + scale * np.array(item.clip[2:])
                inner = np.maximum(frame[0], corner), np.minimum(frame[1], far)
            moved = origin + scale * np.array([item.x, item.y])
            yield from _labels(item.items, moved, scale * item.scale, inner)


def label_faults(scene):
    """The labels that leave the scene or their group's clip, and the pairs that overlap."""
    whole = np.zeros(2), np.array([scene.width, scene.height])
    labels = list(_labels(scene.items, np.zeros(2), 1.0, whole))
    if not labels:
        return []
    faults = [
        f"{text!r} leaves the frame"
        for text, _, ink, (low, high) in labels
        if not ((ink >= low - SLACK) & (ink <= high + SLACK)).all()
    ]
    bands = shapely.polygons(np.nan_to_num([band for _, band, _, _ in labels]))
    bands = shapely.buffer(bands, -SLACK / 2, join_style="mitre")
    pairs = shapely.STRtree(bands).query(bands, "intersects").T
    return faults + [f"{labels[a][0]!r} overlaps {labels[b][0]!r}" for a, b in pairs if a < b]


def without_text(items):
    return [
        replace(item, items=without_text(item.items)) if isinstance(item, Group) else item
        for item in items
        if not isinstance(item, Text)
    ]
