"""Write a report or a figure as one HTML file that needs no network."""

import json
import re
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup, escape

from geodemog._version import __version__
from geodemog.figures import captions
from geodemog.figures.drawing import Drawing
from geodemog.figures.fonts import font_faces
from geodemog.figures.scene import COLUMN_WIDTH, PAGE_WIDTH, Scene
from geodemog.figures.style import restyled
from geodemog.figures.svg import to_svg
from geodemog.figures.views import map_view
from geodemog.language import Language
from geodemog.report.content import Block, Listing, Picture, Report
from geodemog.report.estimated_explorer import with_estimated_flows
from geodemog.report.explorer import explorer_data
from geodemog.report.packing import with_lists_packed
from geodemog.report.profile import profile_data
from geodemog.report.repeats import with_repeats_shared
from geodemog.study.selection import Selection

_PAGE = Path(__file__).with_name("page")
_FONTS = "/*fonts*/"
_EXPLORER_PARTS = ("explorer-labels", "explorer-arrows", "explorer-map", "explorer-chord")


def write(report: Report) -> str:
    data = with_estimated_flows(explorer_data(report.study, report.say), report.study, report.say)
    data["profile"] = profile_data(report.study, report.say, report.region)
    scripts = ("tables", *_EXPLORER_PARTS, "explorer", "profile")
    return _render("report.html", report.study, report.say, data, scripts, report=report)


def figure_html(name: str, drawing: Drawing, study: Selection, say: Language) -> str:
    return _render("figure.html", study, say, {}, ("hints",), name=name, drawing=drawing)


def study_html(summary: str, tables: pd.DataFrame, figures: pd.DataFrame, notes: list[str]) -> str:
    """For a notebook: what a study can give."""
    listings = {"tables": tables, "figures": figures}
    catalogues = {
        kind: rows[rows["needs"] == ""].to_dict("records") for kind, rows in listings.items()
    }
    return (
        _templates()
        .get_template("study.html")
        .render(summary=summary, catalogues=catalogues, notes=notes)
    )


def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_PAGE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests.update(
        picture=lambda b: isinstance(b, Picture), listing=lambda b: isinstance(b, Listing)
    )
    environment.filters["titles"] = _titles
    environment.filters["whole_spans"] = _whole_spans
    return environment


def _whole_spans(text: str) -> Markup:
    """Mark each span of years, since browsers would break a line inside it."""
    return Markup(
        re.sub(r"\d+\u200f?–\u200f?\d+", r'<span class="whole">\g<0></span>', str(escape(text)))
    )


def _render(
    template: str,
    study: Selection,
    say: Language,
    data: dict[str, Any],
    scripts: tuple[str, ...],
    **values: Any,
) -> str:
    """Fill a template, and put the style, the scripts and the fonts into the page itself."""
    ids = count(1)
    holds_patches = data.get("fairView") == "inhabited"  # as nearly every map then shows them

    @cache
    def scene_of(drawing: Drawing, narrow: bool) -> Scene:
        return drawing.scene(COLUMN_WIDTH if narrow else PAGE_WIDTH, say)

    def svg(drawing: Drawing, narrow: bool = False) -> Markup:
        scene, name, hints = scene_of(drawing, narrow), f"f{next(ids)}", "hints" in scripts
        return Markup(to_svg(scene, page_id=name, hints=hints, holds_patches=holds_patches))

    environment = _templates()
    environment.globals.update(say=say, svg=svg, version=__version__)
    # A lone figure has no data, and needs the outlines only if it refers to them.
    has_map = "longitude" in study.regions and (bool(data) or 'href="#r' in svg(values["drawing"]))
    page = environment.get_template(template).render(
        data=data,
        json=Markup(_json(with_lists_packed(data))),
        outlines=captions.canvas_of(study).paths if has_map else [],
        patches=map_view(study, "inhabited").paths if holds_patches else [],
        map=_leaflet() if has_map and data.get("indicators") else None,
        fonts=_FONTS,
        style=Markup(_read("style.css")),
        script=Markup("\n".join(_read(f"{name}.js") for name in ("common", "figures", *scripts))),
        **values,
    )
    # The fonts are cut down to what the page holds, and to what its scripts may write.
    glyphs = f"{_characters_in(page)}{say.digits}{say.decimal}{say.group}−+▲▼"
    return with_repeats_shared(page).replace(_FONTS, font_faces(glyphs), 1)


def _characters_in(page: str) -> str:
    """Each character of the page once. ASCII is quicker to look for than to gather."""
    ascii_codes = bytes(range(128))
    others = set(page.encode(errors="ignore").translate(None, ascii_codes).decode())
    return "".join([*others, *(char for char in ascii_codes.decode() if char in page)])


def _title(block: Block) -> str:
    if isinstance(block, Picture):
        return block.drawing.title
    return block.name if isinstance(block, Listing) else ""


def _titles(blocks: list[Block]) -> str:
    """Name the figures and tables among a section's details, each once."""
    return " · ".join(dict.fromkeys(filter(None, map(_title, blocks))))


def _read(name: str) -> str:
    return restyled((_PAGE / name).read_text(encoding="utf-8"))


def _json(data: dict[str, Any]) -> str:
    """JSON that no text in it can break out of a script element."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")


def _leaflet() -> dict[str, Markup]:
    """Leaflet's script and style, without their links to other files."""
    from xstatic.pkg import leaflet

    folder = Path(leaflet.BASE_DIR)
    library = (folder / "leaflet.js").read_text(encoding="utf-8")
    style = (folder / "leaflet.css").read_text(encoding="utf-8")
    return {
        "library": Markup(re.sub(r"//# sourceMappingURL=\S*", "", library)),
        "style": Markup(re.sub(r"[\w-]+: url\([^)]*\);", "", style)),
    }
