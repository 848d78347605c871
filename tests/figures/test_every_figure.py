"""Every figure of the catalogue: laid out on each example, and saved once in each direction.

Saving costs far more than laying out, and depends little on the data.
"""

import re
from contextlib import suppress

from PIL import Image

from geodemog import UnavailableError
from geodemog.figures.entries import FIGURES
from geodemog.figures.svg import to_svg

EXAMPLES = ("egypt", "australia")


def for_a_column(study, name, lang):
    with suppress(UnavailableError):
        return study.figure(name, size="column", lang=lang)


def holds_nan(svg):
    return "nan" in re.sub('base64,[^)"]*', "", svg)


def test_every_figure_is_drawn_for_a_column(example_study, tmp_path):
    saved = set()
    for study in map(example_study, EXAMPLES):
        figures = {entry.name: for_a_column(study, entry.name, "ar") for entry in FIGURES}
        drawn = {name: figure for name, figure in figures.items() if figure}
        assert len(drawn) > 15
        assert "chord" in study._repr_html_()
        for name, figure in drawn.items():
            assert not holds_nan(to_svg(figure._scene(), page_id="f")), name  # embeds no font
            if name in saved:
                continue
            saved.add(name)
            image = Image.open(figure.save(tmp_path / "f.png"))
            assert (image.width, round(image.info["dpi"][0])) == (1031, 300), name  # 87 mm
            assert image.convert("L").getextrema()[0] < 60, name
            assert not holds_nan(for_a_column(study, name, "en")._repr_svg_()), name
