"""The words that every figure shares: period, source and names."""

from geodemog._labels.ages import ALL
from geodemog.figures.context import canvas_of as canvas_of
from geodemog.joining.counting import LIFETIME
from geodemog.joining.estimated import Mark
from geodemog.language import Language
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
    """For a whole report or export: the flows' period, else the populations' year."""
    people = study.inputs.population
    basis = "population" if people and study.sex in people.sexes else ""
    return when(study, say, "flows" if study.period in study.periods else basis)


def titled(study: Selection, say: Language, title: str, region: str | None) -> str:
    """A title, with the region in focus if there is one."""
    code = region and study.inputs.find_region(region, or_whole=True)
    return say("figure.of_region", region=code, title=title) if code else say(title)


def subtitle(units: str, study: Selection, say: Language, basis: str = "flows") -> str:
    return say.joined([units, when(study, say, basis)])


def source_of(study: Selection, say: Language, role: str) -> str:
    settings = study.inputs.settings
    if given := settings.option(role, "source") or (
        role != "boundaries" and settings.report.get("source")
    ):
        return say.own_text(given).rstrip(".")
    division = study.inputs.geography.division if study.inputs.geography else None
    if role == "boundaries" and division:
        terms = "" if division.licence == "public domain" else f" ({division.licence})"
        return say("figure.atlas", source=division.source + terms)
    return settings.source(role).short_name if settings.option(role, "file") is not None else ""


def source(study: Selection, say: Language, *roles: str) -> str:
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
    canvas = canvas_of(study)
    extra = ["figure.moved"] * bool(canvas.moved) + ["figure.islands"] * canvas.islands_left_out
    extra += ["figure.no_position"] * (canvas.shapes is not None or canvas.context is not None)
    return " ".join([*filter(None, notes), *map(say, extra)])


def margin_note(study: Selection, say: Language) -> str:
    """The confidence level, for a figure or a table that shows margins of error."""
    margins = margins_of(study)
    if margins is None or margins.level is None:
        return ""
    return say("sampling.level", level=margins.level)


def estimate_note(mark: Mark, say: Language) -> str:
    """That the flows are estimates, how they were made, and the accuracy to expect."""
    method, part = f"estimate.method.{mark.method}", mark.expected_common_part
    sentences = [
        say("note.estimate_made", method=method) if say.has(method) else say("marked.no_method"),
        say("note.estimate_accuracy", least=100 * part[0], most=100 * part[1])
        if part
        else say("note.marked_unmeasured"),
        say("marked.total_assumed") * mark.is_total_assumed,
    ]
    return " ".join(filter(None, sentences))


def indicator_title(indicator: Indicator, say: Language) -> str:
    key = indicator.wording or indicator.name
    return indicator.name if indicator.is_own else say(f"indicator.{key}.title")


def indicator_units(indicator: Indicator, say: Language) -> str:
    key = indicator.wording or indicator.name
    return "" if indicator.is_own else say(f"indicator.{key}.units")


def indicator_roles(indicator: Indicator) -> tuple[str, ...]:
    if indicator.is_own or indicator.name == "inhabited_density":
        return ("attributes", "population")
    if not indicator.basis:
        return ("births" if indicator.name == "tfr" else "deaths", "population")
    is_rate = indicator.name.endswith("rate")
    return ("flows", *["population"] * is_rate) if indicator.basis == "flows" else ("population",)
