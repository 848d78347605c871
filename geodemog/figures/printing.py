"""Write scenes as PNG or PDF, through matplotlib."""

import io
import logging
import re
import unicodedata
import warnings
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager, patheffects
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.image import BboxImage
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text as Label
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox
from PIL import Image

from geodemog.figures.fonts import families_for
from geodemog.figures.scene import WHITE, Areas, Bitmap, Group, Item, Scene, Shape, Text
from geodemog.figures.style import recoloured
from geodemog.figures.svg import DOTS, HATCH, TEXTURE_STEP
from geodemog.figures.typefaces import Family, opened
from geodemog.language.direction import ALM, LRM, RLM, without_overrides

_Widths = dict[tuple[str, FontProperties], float]
_POINTS = 72 / 96  # in a pixel
_ALIGN: dict[str, Any] = {"left": "left", "centre": "center", "right": "right"}
_CODES = {
    "M": Path.MOVETO,
    "Q": Path.CURVE3,
    "C": Path.CURVE4,
    "S": Path.CURVE4,
    "Z": Path.CLOSEPOLY,
}


def to_png(scene: Scene, dpi: int = 300) -> bytes:
    buffer = io.BytesIO()
    with _settings():
        _figure(scene).savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return buffer.getvalue()


def to_pdf(pages: Sequence[Scene], title: str) -> bytes:
    buffer = io.BytesIO()
    metadata = {"Title": title, "Creator": "geodemog", "CreationDate": None}
    widths: _Widths = {}
    with _settings(), PdfPages(buffer, metadata=metadata) as document:
        for page in pages:
            document.savefig(_figure(page, widths), dpi=300)
    return buffer.getvalue()


class _UnhintedFigure(Figure):
    """A figure that keeps its text as wide as we measured it, whenever the user saves it.

    matplotlib reads the setting only as it draws. Hinting rounds each letter to whole pixels,
    which at a low resolution pushes a long line over the edge.
    """

    def draw(self, renderer: RendererBase) -> None:
        with matplotlib.rc_context({"text.hinting": "none"}):
            super().draw(renderer)


def to_matplotlib(scene: Scene) -> Figure:
    """The scene, under one unseen Axes to draw on, whose units are pixels from the top left."""
    with _settings():
        figure = _figure(scene)
        axes = figure.add_axes(
            (0, 0, 1, 1), xlim=(0, scene.width), ylim=(scene.height, 0), zorder=2
        )
        axes.set_axis_off()
    return figure


@cache
def _registered(family: Family) -> str:
    """A name by which matplotlib finds just these files, whatever else has the family's name."""
    name = f"{family.name} ({zlib.crc32(repr(family).encode()):x})"
    font_manager.fontManager.ttflist += [
        font_manager.FontEntry(face.path, face.index, name, weight=weight, size="scalable")
        for face, weight in ((family.regular, 400), (family.bold, 600))
    ]
    return name


@cache
def _is_truetype(family: Family) -> bool:
    """Only these can be embedded as text in a PDF. Others are drawn as outlines."""
    return all(
        opened(family.face(bold)).get_sfnt_table("maxp")["version"][0] for bold in (False, True)
    )


@contextmanager
def _settings() -> Iterator[None]:
    """Our own defaults, whatever the user's matplotlib style is."""
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update({"pdf.fonttype": 42, "text.hinting": "none"})
        # Marks of direction need no glyph, and `families_for` reports the letters that lack one.
        warnings.filterwarnings("ignore", r"Glyph \d+ |Matplotlib currently does not support")
        yield


@lru_cache(maxsize=32768)
def _path(data: str) -> Path:
    """Read the SVG path data of a `Shape`. Points are complex numbers, so that steps add up."""
    vertices: list[complex] = []
    codes = []
    for command, text in re.findall(r"([MLHVQCZlcs])([^MLHVQCZlcs]*)", data):
        numbers = list(map(float, re.findall(r"-?[\d.]+", text)))
        points = list(map(complex, numbers[::2], numbers[1::2]))
        pen = vertices[-1] if vertices else 0j
        match command:
            case "l":  # outlines and circles are written as steps, to keep pages small
                points = list(accumulate(points, initial=pen))[1:]
            case "c":
                points = [pen + step for step in points]
            case "s":  # its first control point mirrors the last curve's second
                points = [2 * pen - vertices[-2], *(pen + step for step in points)]
            case "H":
                points = [complex(numbers[0], pen.imag)]
            case "V":
                points = [complex(pen.real, numbers[0])]
            case "Z":
                points = [pen]
        vertices += points
        codes += [_CODES.get(command.upper(), Path.LINETO)] * len(points)
    return Path(np.array(vertices, complex).view(float).reshape(-1, 2), codes or None)


def _figure(scene: Scene, widths: _Widths | None = None) -> Figure:
    """With `widths`, which the pages of one PDF share, the figure is only for saving there."""
    figure = _UnhintedFigure(figsize=(scene.width / 96, scene.height / 96), facecolor=WHITE)
    flip = Affine2D().scale(1 / scene.width, -1 / scene.height).translate(0, 1)
    _Painter(figure, flip, scene.rtl, widths).items(scene.items, Affine2D(), None)
    return figure


@lru_cache(maxsize=256)
def _font(families: tuple[Family, ...], points: float, bold: bool) -> FontProperties:
    names = list(map(_registered, families))
    return FontProperties(family=names, size=points, weight=600 if bold else 400)


class _Line(Artist):
    """One level line of text in a PDF. matplotlib's own would measure each anew on every page."""

    def __init__(
        self,
        text: Text,
        words: str,
        font: FontProperties,
        effects: list[patheffects.AbstractPathEffect],
        widths: _Widths,
    ) -> None:
        super().__init__()
        self.text, self.words, self.font = text, words, font
        self.effects, self.widths = effects, widths

    def draw(self, renderer: Any) -> None:
        text, key = self.text, (self.words, self.font)
        if not self.words:
            return
        x, y = self.get_transform().transform((text.x, text.baseline))
        if text.align != "left":
            if key not in self.widths:
                self.widths[key] = renderer.get_text_width_height_descent(*key, ismath=False)[0]
            x -= self.widths[key] / (2 if text.align == "centre" else 1)
        style = renderer.new_gc()
        style.set_foreground(recoloured(text.colour))
        style.set_clip_rectangle(self.get_clip_box())
        if self.effects:
            renderer = patheffects.PathEffectRenderer(self.effects, renderer)
        renderer.draw_text(style, x, y, self.words, self.font, 0)
        style.restore()


class _Painter:
    def __init__(self, figure: Figure, flip: Affine2D, rtl: bool, widths: _Widths | None) -> None:
        self.figure, self.rtl, self.widths = figure, rtl, widths
        self.to_page = flip + figure.transFigure

    def _add(self, artist: Artist, place: Affine2D, clip: Bbox | None) -> None:
        artist.set_transform(place + self.to_page)
        artist.set_zorder(1)
        if clip is not None:
            artist.set_clip_box(TransformedBbox(clip, self.to_page))
        self.figure.add_artist(artist)

    def items(self, items: Sequence[Item], place: Affine2D, clip: Bbox | None) -> None:
        for item in items:
            match item:
                case Shape():
                    self._add(_patch(_path(item.path), item), place, clip)
                case Text():
                    self._add(self._label(item, place.get_matrix()[0, 0]), place, clip)
                case Areas():
                    self._areas(item, place, clip)
                case Bitmap():
                    self._bitmap(item, place)
                case Group():
                    inner = Affine2D().scale(item.scale).translate(item.x, item.y) + place
                    box = clip
                    if item.clip:
                        x, y, width, height = item.clip
                        box = Bbox([[x, y + height], [x + width, y]]).transformed(place)
                    self.items(item.items, Affine2D(inner.get_matrix()), box)

    def _bitmap(self, bitmap: Bitmap, place: Affine2D) -> None:
        box = Bbox.from_bounds(bitmap.x, bitmap.y + bitmap.height, bitmap.width, -bitmap.height)
        image = BboxImage(TransformedBbox(box, place + self.to_page))
        image.set_data(np.asarray(Image.open(io.BytesIO(bitmap.content)).convert("RGBA")))
        self.figure.add_artist(image)

    def _label(self, text: Text, scale: float) -> Artist:
        """An artist for some text. With a path effect, matplotlib draws the letters as outlines."""
        words = _with_direction(without_overrides(text.text), self.rtl)
        families, turn = families_for(words, symbols=True), np.radians(text.angle)
        effects: list[patheffects.AbstractPathEffect] = []
        if text.halo:
            halo = recoloured(text.halo_colour)
            effects = [patheffects.withStroke(linewidth=2.6 * _POINTS, foreground=halo, alpha=0.9)]
        elif _would_drift(words) or not all(map(_is_truetype, families)):
            effects = [patheffects.Normal()]
        font = _font(tuple(families), float(text.size * scale * _POINTS), text.bold)
        if self.widths is not None and not text.angle and "\n" not in words:
            return _Line(text, words, font, effects, self.widths)
        drop = text.baseline - text.y
        label = Label(
            text.x - drop * np.sin(turn),
            text.y + drop * np.cos(turn),
            words,
            color=recoloured(text.colour),
            fontproperties=font,
            horizontalalignment=_ALIGN[text.align],
            verticalalignment="baseline",
            rotation=-text.angle,
            rotation_mode="anchor",
            parse_math=False,
        )
        label.set_path_effects(effects)
        return label

    def _areas(self, areas: Areas, place: Affine2D, clip: Bbox | None) -> None:
        for paint, members in areas.by_paint().items():
            path = Path.make_compound_path(*(_path(areas.paths[at]) for at in members))
            self._add(_patch(path, Shape("", paint.colour)), place, clip)
            if paint.texture:
                bounds = Bbox(
                    [np.min(path.vertices, axis=0), np.max(path.vertices, axis=0)]
                ).transformed(place)
                shown = Bbox.intersection(bounds, clip) if clip is not None else bounds
                if shown is not None:
                    texture = _texture(paint.texture, shown)
                    self._add(texture, Affine2D(), clip)
                    texture.set_clip_path(path, place + self.to_page)
            self._add(_patch(path, Shape("", None, areas.stroke, areas.width)), place, clip)


def _would_drift(words: str) -> bool:
    """As PDF text, vowel marks drift, and so does whatever follows a mark of direction."""
    return any(
        unicodedata.category(char)[0] == "M" or char in (LRM, RLM, ALM)
        for char in words.lstrip(RLM + ALM)
    )


def _with_direction(text: str, rtl: bool) -> str:
    """The text, after a mark of its line's direction where it could be taken for the other."""
    has_rtl_letters = any(unicodedata.bidirectional(char) in ("R", "AL") for char in text)
    if text.startswith(LRM) and not has_rtl_letters:
        return text[1:]  # a signed number
    if rtl:
        return RLM + text
    return LRM + text if has_rtl_letters else text


def _patch(path: Path, shape: Shape) -> PathPatch:
    width = shape.width * _POINTS if shape.stroke else 0
    return PathPatch(
        path,
        fill=shape.fill is not None,
        facecolor=recoloured(shape.fill) if shape.fill else None,
        edgecolor=recoloured(shape.stroke) if shape.stroke else None,
        linewidth=width,
        linestyle=(0, (4 / shape.width, 3 / shape.width)) if shape.dashed else "solid",
        alpha=shape.opacity,
        joinstyle="round",
        snap=False,
    )


def _texture(kind: str, box: Bbox) -> PathPatch:
    """Lines or dots over a box. matplotlib's own hatches are too coarse, and differ in PDF."""
    step = TEXTURE_STEP * np.sqrt(2)
    if kind == "hatch":
        starts = np.arange(box.xmin - abs(box.height), box.xmax, step)
        ends = [[(x, box.ymax), (x + abs(box.height), box.ymin)] for x in starts]
        path = Path(np.reshape(ends, (-1, 2)), [Path.MOVETO, Path.LINETO] * len(starts))
        return _patch(path, Shape("", None, HATCH, 0.9))
    xs, ys = np.meshgrid(
        np.arange(box.xmin, box.xmax + step, step), np.arange(box.ymin, box.ymax + step, step / 2)
    )
    xs[1::2] += step / 2
    centres = np.column_stack([xs.ravel(), ys.ravel()])
    path = Path(
        np.stack([centres, centres + 0.01], axis=1).reshape(-1, 2),
        [Path.MOVETO, Path.LINETO] * len(centres),
    )
    patch = _patch(path, Shape("", None, DOTS, 1.1, opacity=0.55))
    patch.set_capstyle("round")
    return patch
