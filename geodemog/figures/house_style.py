"""An office's own colours and font, from [report] in its study.toml."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from geodemog.figures.scene import BLUE, DARK_BLUE, ORANGE, PALE_BLUE
from geodemog.figures.style import Style, in_style
from geodemog.figures.tints import darkened, is_warm, shades_of, tint
from geodemog.figures.typefaces import font_to_install, installed_family
from geodemog.joining.colours import colours_in, stops_of
from geodemog.joining.inputs import Inputs
from geodemog.study.selection import Selection


@contextmanager
def house_style(study: Selection) -> Iterator[None]:
    """While this lasts, all that is drawn and written takes the study's colours and font.

    A font that is lacking becomes a warning of the study.
    """
    inputs = study.inputs
    report = inputs.settings.report
    font = installed_family(report["font"]) if "font" in report else None
    letters: set[str] = set()
    with in_style(replace(_coloured(report), font=font, lacking=letters.update)):
        yield
    # Only now, as these are for whoever makes a report, and not to be printed in it.
    if "font" in report and font is None:
        inputs.note("font_not_installed", font=report["font"], warning=True)
    if letters:
        _ask_for_fonts(inputs, letters)


def _coloured(report: Mapping[str, Any]) -> Style:
    """The style for the office's palette and colours, with a stand-in for each of ours."""
    style = Style(palette=stops_of(report["palette"]) if "palette" in report else None)
    if "colours" not in report:
        return style
    main, *others = colours_in(report["colours"])
    exchanged = {
        BLUE: darkened(main, 3),  # lines are named in their colour
        DARK_BLUE: darkened(main, 7),  # headings, and the ground of white text
        PALE_BLUE: tint(main, 0.3),
        "#7fb2d9": tint(main, 0.6),  # men
        "#174a75": darkened(main, 7),  # the explorer's numbers on arrows
        "#cfe0ee": tint(main, 0.2),  # the page's subtitle
    }
    style = replace(style, main=shades_of(main))
    if not others and is_warm(main):  # our orange would look too like it
        others = [BLUE]
    if others:
        second = others[0]
        exchanged |= {
            ORANGE: darkened(second, 3),
            "#b4520f": darkened(second, 4.5),  # the page's small headings
            **dict.fromkeys(("#f5b56f", "#f0a860", "#e08a3c"), tint(second, 0.55)),
            "#8a3c08": darkened(second, 7),
            "#fbdcb6": tint(second, 0.25),
        }
        style = replace(style, second=shades_of(second))
    return replace(style, in_place_of=exchanged)


def _ask_for_fonts(inputs: Inputs, letters: set[str]) -> None:
    """One warning for the study, however many figures and scripts there are."""
    fonts = set(map(font_to_install, letters))
    for note in [note for note in inputs.notes if note.key == "note.font_needed"]:
        fonts |= set(note.values["fonts"])
        inputs.notes.remove(note)
    inputs.note("font_needed", fonts=sorted(fonts), warning=True)
