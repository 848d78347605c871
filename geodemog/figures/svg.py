"""Write a scene as SVG, alone or inside a page."""

import base64
import zlib
from collections.abc import Iterator, Sequence
from html import escape

from geodemog.figures.fonts import CSS_FAMILY, font_faces
from geodemog.figures.scene import (
    INK,
    WHITE,
    Areas,
    Bitmap,
    Group,
    Item,
    Paint,
    Scene,
    Shape,
    Text,
    coordinates,
)
from geodemog.figures.style import recoloured
from geodemog.language.direction import without_overrides
from geodemog.vocabulary.text import xml_safe

HATCH, DOTS, TEXTURE_STEP = "#9aa4ad", "#4a2508", 5.0
MOST_REFERENCED = 400  # regions that a page's map may draw with a <use> element each


def _escaped(text: str) -> str:
    return escape(without_overrides(xml_safe(text)), quote=False)


def to_svg(
    scene: Scene, *, page_id: str | None = None, hints: bool = False, holds_patches: bool = False
) -> str:
    """The scene as an SVG file or, with `page_id`, as an element of a page.

    Such a page holds the font and the map's outlines already.
    `hints` lays an unseen shape with a tooltip over each area. `holds_patches` says that the page
    has the regions' inhabited patches too.
    """
    # Figures pasted into one document must not share the ids of their patterns.
    prefix = page_id or f"f{zlib.crc32(f'{scene.description}{scene.width}'.encode()):x}"
    writer = _Writer(scene.rtl, prefix, page_id is not None, hints, holds_patches)
    body = "".join(writer.items(scene.items, 1.0))
    size = coordinates(scene.width, scene.height)
    description = escape(without_overrides(xml_safe(scene.description)))
    common = (
        f'xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size}" role="img" '
        f'aria-label="{description}" font-family="{CSS_FAMILY}" '
        f'direction="{"rtl" if scene.rtl else "ltr"}" fill="{INK}" stroke-linejoin="round"'
    )
    if page_id:
        return f"<svg {common}>{body}</svg>"
    millimetres = [f"{pixels * 25.4 / 96:.1f}mm" for pixels in (scene.width, scene.height)]
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg {common} width="{millimetres[0]}" height="{millimetres[1]}">'
        f"<style>{font_faces(''.join(writer.texts))}</style>"
        f'<rect width="100%" height="100%" fill="{WHITE}"/>{body}</svg>\n'
    )


class _Writer:
    def __init__(
        self, rtl: bool, prefix: str, in_page: bool, hints: bool, holds_patches: bool
    ) -> None:
        self.holds_patches = holds_patches
        self.rtl, self.prefix, self.in_page, self.hints = rtl, prefix, in_page, hints
        self.texts: list[str] = []
        self._ids = 0

    def _new_id(self) -> str:
        self._ids += 1
        return f"{self.prefix}-{self._ids}"

    def items(self, items: Sequence[Item], scale: float) -> Iterator[str]:
        for item in items:
            match item:
                case Shape():
                    yield self._shape(item, scale)
                case Text():
                    yield self._text(item)
                case Areas():
                    yield from self._areas(item, scale)
                case Bitmap():
                    yield _image(item)
                case Group():
                    yield from self._group(item, scale)

    def _group(self, group: Group, scale: float) -> Iterator[str]:
        if group.clip:
            name = self._new_id()
            x, y, width, height = (coordinates(value) for value in group.clip)
            yield f'<clipPath id="{name}"><rect x="{x}" y="{y}" '
            yield f'width="{width}" height="{height}"/></clipPath>'
            yield f'<g clip-path="url(#{name})">'
        scaled = f" scale({group.scale:.6g})" if group.scale != 1 else ""
        yield f'<g transform="translate({coordinates(group.x, group.y)}){scaled}">'
        yield from self.items(group.items, scale * group.scale)
        yield "</g></g>" if group.clip else "</g>"

    @staticmethod
    def _shape(shape: Shape, scale: float) -> str:
        style = f'fill="{recoloured(shape.fill or "none")}"'
        if shape.stroke:
            style += (
                f' stroke="{recoloured(shape.stroke)}" stroke-width="{shape.width / scale:.3g}"'
            )
        if shape.dashed:
            style += f' stroke-dasharray="{4 / scale:.3g} {3 / scale:.3g}"'
        if shape.opacity < 1:
            style += f' opacity="{shape.opacity:.2g}"'
        if shape.hint:
            return f'<path d="{shape.path}" {style}><title>{_escaped(shape.hint)}</title></path>'
        return f'<path d="{shape.path}" {style}/>'

    def _text(self, text: Text) -> str:
        self.texts.append(text.text)
        style = f'font-size="{text.size:g}"'
        anchor = {"left": "end" if self.rtl else "start", "right": "start" if self.rtl else "end"}
        if (side := anchor.get(text.align, "middle")) != "start":
            style += f' text-anchor="{side}"'
        if text.colour != INK:
            style += f' fill="{recoloured(text.colour)}"'
        if text.bold:
            style += ' font-weight="600"'
        if text.angle:
            style += f' transform="rotate({coordinates(text.angle, text.x, text.y)})"'
        place = f'x="{coordinates(text.x)}" y="{coordinates(text.baseline)}"'
        if text.halo:
            style += (
                f' stroke="{recoloured(text.halo_colour)}" stroke-width="2.6" paint-order="stroke"'
            )
        return f"<text {place} {style}>{_escaped(text.text)}</text>"

    def _areas(self, areas: Areas, scale: float) -> Iterator[str]:
        """One element for each paint, which refers to the page's outlines where it holds them."""
        yield f'<g stroke="{recoloured(areas.stroke)}" stroke-width="{areas.width / scale:.3g}">'
        for paint, members in areas.by_paint().items():
            fill = recoloured(paint.colour)
            if paint.texture:
                name = self._new_id()
                yield _pattern(name, paint, scale)
                fill = f"url(#{name})"
            if (areas.shared and self.in_page) or (areas.are_patches and self.holds_patches):
                kind = "p" if areas.are_patches else "r"
                # The page's script fills these in from the outlines it holds, if there are many.
                if len(areas.paths) > MOST_REFERENCED:
                    steps = (b - a for a, b in zip([0, *members], members, strict=False))
                    regions = ",".join(map(str, steps))
                    yield f'<path fill="{fill}" data-kind="{kind}" data-regions="{regions}"/>'
                else:
                    yield (
                        f'<g fill="{fill}">'
                        + "".join(f'<use href="#{kind}{at}"/>' for at in members)
                        + "</g>"
                    )
            else:
                yield f'<path fill="{fill}" d="{"".join(areas.paths[at] for at in members)}"/>'
        hints = map(areas.hints, range(len(areas.paths))) if areas.hints and self.hints else ()
        for at, hint in enumerate(hints):
            tag, shape = (
                ("use", f'href="#r{at}"') if areas.shared else ("path", f'd="{areas.paths[at]}"')
            )
            if hint and areas.paths[at]:
                yield f'<{tag} {shape} class="area"><title>{_escaped(hint)}</title></{tag}>'
        yield "</g>"


def _image(bitmap: Bitmap) -> str:
    kind = "png" if bitmap.content.startswith(b"\x89PNG") else "jpeg"
    x, y, width, height = map(coordinates, (bitmap.x, bitmap.y, bitmap.width, bitmap.height))
    return (
        f'<image x="{x}" y="{y}" width="{width}" height="{height}" preserveAspectRatio="none" '
        f'href="data:image/{kind};base64,{base64.b64encode(bitmap.content).decode()}"/>'
    )


def _pattern(name: str, paint: Paint, scale: float) -> str:
    step = f"{TEXTURE_STEP:g}"
    mark = (
        f'<rect width=".9" height="{step}" fill="{HATCH}"/>'
        if paint.texture == "hatch"
        else f'<circle cx="2.5" cy="2.5" r=".55" fill="{DOTS}" opacity=".55"/>'
    )
    return (
        f'<pattern id="{name}" width="{step}" height="{step}" '
        'patternUnits="userSpaceOnUse" stroke="none" '
        f'patternTransform="scale({1 / scale:.5g}) rotate(45)">'
        f'<rect width="{step}" height="{step}" fill="{recoloured(paint.colour)}"/>{mark}</pattern>'
    )
