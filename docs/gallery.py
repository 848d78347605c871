"""Draw the gallery from the bundled examples: `python docs/gallery.py`.

It writes gallery.md, the pictures in docs/pictures/gallery, and the README's strip of maps.
"""

import shlex
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from PIL import Image

import geodemog
from geodemog.figures.entries import FIGURES

ROOT = Path(__file__).parents[1]
PICTURES = ROOT / "docs/pictures/gallery"
WIDTH = 700  # pixels

# Under each heading: the picture's name, what it answers, the example, the figure and its options.
Entry = tuple[str, str, str, str, dict[str, Any]]


def entry(figure: str, example: str, question: str, picture: str = "", **options: Any) -> Entry:
    return picture or figure, question, example, figure, options


GALLERY = {
    "Gains and losses": [
        entry("choropleth", "egypt", "Which regions gain?"),
        entry("choropleth", "egypt", "The same, where people live", "inhabited", view="inhabited"),
        entry("choropleth", "egypt", "The same, sized by people", "cartogram", view="cartogram"),
        entry("ranking", "egypt", "In what order?"),
        entry("small_multiples", "egypt", "Do men and women differ?", by="sex", view="cartogram"),
        entry("bivariate", "egypt", "Do the regions that gain also grow?", view="inhabited"),
        entry("typology", "egypt", "Where do many both come and go?", view="inhabited"),
        entry("groups", "egypt", "Which groups of regions gain?", view="inhabited"),
        entry("exchange", "egypt", "Which group loses to which?"),
        entry("ladder", "egypt", "Do people move to denser regions?"),
    ],
    "Flows": [
        entry("flow_map", "egypt", "Which flows are largest?"),
        entry("flow_map", "egypt", "Which run mostly one way?", "net_flows", net=True),
        entry("flow_map", "egypt", "Who comes and goes here?", "giza", region="Giza", values=True),
        entry("chord", "australia", "How do all the flows compare?"),
        entry("streams", "egypt", "How many move the other way?"),
        entry("backbone", "egypt", "Which flows matter most to their regions?"),
        entry("communities", "egypt", "Which regions exchange mostly with each other?"),
        entry("heat_map", "australia", "Which ties are stronger than size suggests?"),
        entry("interaction_profile", "egypt", "Where are one region's strongest ties?"),
    ],
    "Distance and models": [
        entry("distance_decay", "egypt", "How fast does migration fall with distance?"),
        entry("local_decay", "egypt", "Where does distance matter most?"),
        entry("gravity_fit", "egypt", "How well do size and distance explain the flows?"),
        entry("corridors", "egypt", "Which flows do they not explain?"),
        entry("model_comparison", "egypt", "Which model fits best?"),
        entry("scale", "egypt", "Do the indices depend on the number of regions?"),
    ],
    "Ages of migrants": [
        entry("age_profile", "egypt", "At what ages do people move?"),
        entry("age_schedule", "egypt", "Which curve fits those ages?", sex="male"),
        entry("given_schedules", "egypt", "What do published curves look like?"),
    ],
    "Population and its change": [
        entry("lorenz", "egypt", "How unevenly are people spread?"),
        entry("centres", "iran", "Where is the population's centre?"),
        entry("change", "iran", "Which regions grew?", indicator="population"),
        entry("long_run_change", "iran", "By how much?"),
        entry("clusters", "morocco", "Are neighbours alike?", indicator="growth_rate"),
        entry("population_over_time", "morocco", "How did the total change?"),
        entry("concentration_over_time", "morocco", "Are the densest regions gaining share?"),
        entry("pyramid", "morocco", "How did the ages change?"),
        entry("ageing", "morocco", "Is the population ageing?"),
        entry("growth_components", "australia", "How much of growth is migration?"),
        entry("fertility", "australia", "At what ages do women give birth?"),
        entry("survival", "australia", "How many live to each age?"),
    ],
    "Migration that was not counted": [
        entry("indirect", "morocco", "Which regions gained between two censuses?"),
        entry("indirect_methods", "morocco", "Do the methods agree?"),
        entry("indirect_by_age", "morocco", "At what ages?", region="Tata"),
        entry(
            "flow_map", "morocco", "Who may have moved where?", "estimated", estimate_flows="auto"
        ),
    ],
    "The years ahead": [
        entry("projection_fan", "morocco", "How many pupils to plan for?", band="school_age"),
        entry("projection_pyramids", "morocco", "What will the ages be?"),
        entry("projection_change", "morocco", "Where will school ages shrink?"),
        entry("projection_components", "morocco", "What is the change made of?"),
        entry("forecast", "egypt", "Which regions gain if the rates hold?"),
        entry("forecast_shares", "egypt", "What share of migrants will each take?"),
        entry("projection", "egypt", "What would migration alone do?", view="inhabited"),
        entry("scenario", "egypt", "What if some flows changed?", view="inhabited"),
    ],
    "A style of your own": [
        entry(
            "choropleth",
            "iran",
            "Other colours, classes and title",
            "restyled",
            indicator="density",
            classes="25,50,100,500",
            palette="YlGnBu",
            title="Where Iranians live",
        ),
        entry("flow_map", "egypt", "In Arabic", "arabic", top=15, lang="ar"),
    ],
}
README_STRIP = ("cartogram", "net_flows", "change")

OPENING = """# Gallery

Each figure is drawn from a bundled example by the command under it. Run that in the repository's
folder, with `-o figure.png` added; `.svg`, `.pdf` and `.html` work too. The app has the same
figures under **Results**, **Maps and charts**. [Restyle a map](restyle.md) explains the options.

Egypt's flows are a published projection, not counts. `python docs/gallery.py` writes this page.
"""


@cache
def study(example: str, estimate_flows: str | None) -> geodemog.Study:
    return geodemog.load(ROOT / "data" / example / "study.toml", estimate_flows=estimate_flows)


def command(example: str, figure: str, options: dict[str, Any]) -> str:
    words = ["geodemog", "figure", figure, f"data/{example}/study.toml"]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        words += [flag] if value is True else [flag, str(value)]
    return shlex.join(words).replace("'", '"')  # Windows knows only double quotes


def page() -> str:
    parts = [OPENING]
    for heading, entries in GALLERY.items():
        parts.append(f"## {heading}\n")
        for picture, question, example, figure, options in entries:
            parts.append(
                f"**{question}**\n\n![{question}](pictures/gallery/{picture}.png)\n\n"
                f"`{command(example, figure, options)}`\n"
            )
    shown = {figure for entries in GALLERY.values() for *_, figure, _ in entries}
    others = ", ".join(f"`{figure.name}`" for figure in FIGURES if figure.name not in shown)
    parts.append(
        f"## Not shown\n\nThe examples lack the data for {others}.\n"
        "The [list of figures](catalogue.md#figures) says what each shows.\n"
    )
    return "\n".join(parts)


def draw(example: str, figure: str, options: dict[str, Any]) -> Image.Image:
    drawing = dict(options)
    figure_of = study(example, drawing.pop("estimate_flows", None)).figure
    with tempfile.TemporaryDirectory() as folder:
        picture = Image.open(figure_of(figure, **drawing).save(Path(folder, "full.png")))
        picture = picture.convert("RGB")
    # Averaging, unlike sharper filters, leaves flat colours flat, which keeps the files small.
    return picture.resize((WIDTH, picture.height * WIDTH // picture.width), Image.Resampling.BOX)


def save_small(picture: Image.Image, path: Path) -> None:
    few = picture.quantize(100, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    few.save(path, optimize=True)


def side_by_side(pictures: list[Image.Image], gap: int = 24) -> Image.Image:
    step = pictures[0].width + gap
    size = step * len(pictures) - gap, max(picture.height for picture in pictures)
    strip = Image.new("RGB", size, "white")
    for place, picture in enumerate(pictures):
        strip.paste(picture, (place * step, 0))
    return strip


def main() -> None:
    PICTURES.mkdir(parents=True, exist_ok=True)
    drawn = {name: draw(*what) for entries in GALLERY.values() for name, _, *what in entries}
    for name, picture in drawn.items():
        save_small(picture, PICTURES / f"{name}.png")
    strip = side_by_side([drawn[name] for name in README_STRIP])
    save_small(strip, ROOT / "reports/pictures/maps.png")
    (ROOT / "docs/gallery.md").write_text(page(), "utf-8")


if __name__ == "__main__":
    main()
