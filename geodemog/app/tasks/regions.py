"""Which labels joined a region, which did not, and a map of those that did."""

from dataclasses import dataclass, field
from pathlib import Path

from geodemog.app.tasks.gathering import faults_of, gathered
from geodemog.figures.canvas import make_canvas
from geodemog.geo.divisions import divisions_of
from geodemog.geo.geography import Geography
from geodemog.joining.inputs import Inputs
from geodemog.joining.labels import SET_ASIDE, UNMATCHED
from geodemog.language import Language

_MOST_LISTED = 300


@dataclass(frozen=True)
class Label:
    text: str
    people: float
    code: str  # of its region, or its kind such as "total"; if unmatched, of a likely region


@dataclass(frozen=True)
class Sketch:
    """A plain map: each region's name, whether it has data, its outline and its point."""

    width: float
    height: float
    regions: list[tuple[str, bool, str, tuple[float, float]]]


@dataclass
class Joins:
    names: dict[str, str]  # of every region, by code
    faults: list[str]
    has_questions: bool
    unmatched: list[Label] = field(default_factory=list)
    unmatched_count: int = 0
    matched: list[Label] = field(default_factory=list)
    with_data: int = 0
    divisions: dict[str, str] = field(default_factory=dict)  # titles by name
    division: str = ""
    sketch: Sketch | None = None


def joins(study: Path, lang: str) -> Joins:
    """All that the Regions page shows."""
    inputs = gathered(study)
    found = Joins(_names(inputs, lang), faults_of(inputs, lang), bool(inputs.questions))
    unmatched: dict[str, Label] = {}
    matched: dict[str, Label] = {}
    for join in inputs.joins.values():
        for text, match in join.matches.items():
            people = float(join.people.get(text, 0))
            if match.code == UNMATCHED:
                unmatched.setdefault(text, Label(text, people, join.suggestions.get(text, "")))
            else:
                code = match.code.strip("[]") if match.code in SET_ASIDE else match.code
                matched.setdefault(text, Label(text, people, code))
    found.unmatched = sorted(unmatched.values(), key=lambda label: -label.people)[:_MOST_LISTED]
    found.unmatched_count, found.matched = len(unmatched), list(matched.values())[:_MOST_LISTED]
    used = {code for join in inputs.joins.values() for code in join.codes}
    found.with_data = len(used)
    if inputs.geography and (division := inputs.geography.division):
        say = Language(lang)
        found.division = division.name
        found.divisions = {
            each.name: f"{each.kind[lang].capitalize()} ({say.number(each.regions, 0)})"
            for each in divisions_of(division.country)
        }
    if inputs.geography:
        found.sketch = _sketch(inputs.geography, found.names, used)
    return found


def _sketch(geography: Geography, names: dict[str, str], with_data: set[str]) -> Sketch:
    canvas = make_canvas(geography.regions)
    outlines = canvas.paths or [""] * len(canvas.codes)
    regions = [
        (names.get(code, code), code in with_data, outline, (round(x), round(y)))
        for code, outline, (x, y) in zip(canvas.codes, outlines, canvas.points, strict=True)
    ]
    return Sketch(canvas.width, canvas.height, regions)


def _names(inputs: Inputs, lang: str) -> dict[str, str]:
    """The regions' names by code, unmerged, since labels and merges name the original regions."""
    if not inputs.geography:
        return {code: code for code in inputs.joiner.gazetteer.names} if inputs.joiner else {}
    regions = inputs.geography.regions
    own = regions.get(f"name_{lang}", regions["name"]).fillna("")
    return dict(sorted(own.where(own != "", regions["name"]).items(), key=lambda item: item[1]))
