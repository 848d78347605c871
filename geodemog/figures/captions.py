"""The words that every figure shares: period, source and names."""

import unicodedata

from geodemog._labels.ages import ALL
from geodemog.figures.context import canvas_of as canvas_of
from geodemog.joining.counting import LIFETIME
from geodemog.joining.estimated import Mark
from geodemog.language import Language
from geodemog.language.direction import RLM
from geodemog.study.indicators import Indicator
from geodemog.study.sampling import margins_of
from geodemog.study.selection import Selection
from geodemog.study.tables.distribution import last_two_years


def when(study: Selection, say: Language, basis: str = "flows", *, marked: bool = True) -> str:
    """The period or year that a figure is for, the sex, and the kind of flow (`marked`)."""
    parts = []
    if basis in ("flows", "periods"):
        parts.append(say.span(study.periods if basis == "periods" else [study.period]))
        if marked:
            parts += flow_marks(study, say)
    elif basis == "population":
        parts.append(say.period(study.year))
    elif basis == "change":
        parts.append(say.period("-".join(last_two_years(study))))
    return say.joined([*parts, sex(study, say) if basis else ""])


def flow_marks(study: Selection, say: Language) -> list[str]:
    """Words for flows that are no count of recent moves: projected, or by birthplace."""
    marks = []
    if study.inputs.is_projected:
        marks.append(say("figure.projected"))
    if study.inputs.counting.kind == LIFETIME:
        marks.append(say("figure.lifetime"))
    return marks


def sex(study: Selection, say: Language) -> str:
    return "" if study.sex == ALL else say(f"sex.{study.sex}")


def overall_when(study: Selection, say: Language) -> str:
    """The date of a whole report or export: the flows' period, else the populations' year."""
    people = study.inputs.population
    basis = "population" if people and study.sex in people.sexes else ""
    return when(study, say, "flows" if study.period in study.periods else basis)


def titled(study: Selection, say: Language, title: str, region: str | None) -> str:
    """A title, with the region in focus if there is one."""
    code = study.inputs.find_region(region, or_whole=True) if region else None
    return say("figure.of_region", region=code, title=title) if code else say(title)


def pair(say: Language, origin: str, destination: str) -> str:
    """Two regions' names, with an arrow from the origin to the destination."""
    text = say("figure.pair", origin=origin, destination=destination)
    if say.rtl and any(unicodedata.bidirectional(char) == "L" for char in say.region(origin)):
        # Else two Latin names are set from left to right, and the arrow points at the origin.
        return text.replace("←", f"{RLM}←")
    return text


def subtitle(units: str, study: Selection, say: Language, basis: str = "flows") -> str:
    return say.joined([units, when(study, say, basis)])


def source_of(study: Selection, say: Language, role: str) -> str:
    """One input's credit: the source that the user gave, else the atlas's, else the file's name."""
    settings = study.inputs.settings
    given = settings.option(role, "source")
    if not given and role != "boundaries":
        given = settings.report.get("source")
    if given:
        return say.own_text(given).rstrip(".")
    division = study.inputs.geography.division if study.inputs.geography else None
    if role == "boundaries" and division:
        terms = "" if division.licence == "public domain" else f" ({division.licence})"
        return say("figure.atlas", source=division.source + terms)
    return settings.source(role).short_name if settings.option(role, "file") is not None else ""


def source(study: Selection, say: Language, *roles: str) -> str:
    """The source line, which credits each input once. Roles that the study lacks are skipped."""
    if totals := study.inputs.totals:  # they may stand in the attributes or the populations
        roles = tuple(totals.role if role == "flows" else role for role in roles)
    elif "flows" in roles and study.has_pairs and "flows" not in study.inputs.settings.inputs:
        roles = ("attributes", "population", *roles)  # what the estimates were made from
    credits = [
        source_of(study, say, role) for role in roles if role in study.inputs.settings.inputs
    ]
    return say(
        "figure.source", sources=say("format.semicolon").join(dict.fromkeys(filter(None, credits)))
    )


def map_note(study: Selection, say: Language, *notes: str) -> str:
    """A map's own notes, then those on moved or missing territory and on boundaries."""
    canvas, every = canvas_of(study), list(notes)
    if canvas.moved:
        every.append(say("figure.moved"))
    if canvas.islands_left_out:
        every.append(say("figure.islands"))
    if canvas.shapes is not None or canvas.context is not None:
        every.append(say("figure.no_position"))
    return sentences(*every)


def extremes_note(say: Language, count: int, is_cut: bool) -> str:
    """Say that only the highest and lowest of `count` regions are shown, if the list was cut."""
    return say("figure.extremes", count=count) if is_cut else ""


def busiest_note(say: Language, shown: int, count: int) -> str:
    """Say that only the busiest regions are shown, unless all `count` of them are."""
    return say("figure.heat_map.busiest", count=shown) if shown < count else ""


def sentences(*notes: str) -> str:
    """Join the notes that are not empty."""
    return " ".join(filter(None, notes))


def margin_note(study: Selection, say: Language) -> str:
    """The confidence level, for a figure or a table that shows margins of error."""
    margins = margins_of(study)
    if margins is None or margins.level is None:
        return ""
    return say("sampling.level", level=margins.level)


def estimate_note(mark: Mark, say: Language) -> str:
    """Say that the flows are estimates, how they were made, and the accuracy to expect."""
    method, part = f"estimate.method.{mark.method}", mark.expected_common_part
    return sentences(
        say("note.estimate_made", method=method) if say.has(method) else say("marked.no_method"),
        say("note.estimate_accuracy", least=100 * part[0], most=100 * part[1])
        if part
        else say("note.marked_unmeasured"),
        say("marked.total_assumed") if mark.is_total_assumed else "",
    )


def indicator_title(indicator: Indicator, say: Language) -> str:
    key = indicator.wording or indicator.name
    return indicator.name if indicator.is_own else say(f"indicator.{key}.title")


def indicator_units(indicator: Indicator, say: Language) -> str:
    key = indicator.wording or indicator.name
    return "" if indicator.is_own else say(f"indicator.{key}.units")


def indicator_roles(indicator: Indicator) -> tuple[str, ...]:
    """The inputs that an indicator is worked out from, to credit in the source line."""
    if indicator.is_own or indicator.name == "inhabited_density":
        return ("attributes", "population")
    if not indicator.basis:
        return ("births" if indicator.name == "tfr" else "deaths", "population")
    if indicator.basis != "flows":
        return ("population",)
    return ("flows", "population") if indicator.name.endswith("rate") else ("flows",)
