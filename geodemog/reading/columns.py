"""Sort a block's columns into regions, dimensions, counts and further attributes."""

from collections.abc import Callable
from dataclasses import dataclass, field

from geodemog._errors import InputError, listed
from geodemog._periods import find_periods, parse_period
from geodemog._text import fold
from geodemog.reading import vocabulary as vocab
from geodemog.reading.blocks import Block, Column, NoTableError
from geodemog.reading.direction import side_of
from geodemog.reading.headers import Reading, read_header, uses_sex_letters
from geodemog.reading.lengths import kilometres_in
from geodemog.reading.source import Account

_DIMENSION_WORDS = {"age": vocab.AGE, "sex": vocab.SEX, "period": vocab.PERIOD}
_KEY_WORDS = (vocab.CODE, vocab.REGION, vocab.NAME)


@dataclass
class Roles:
    """`labels` may hold regions; each of `values` has the facets that its header gives."""

    labels: list[Column] = field(default_factory=list)
    dimensions: dict[str, Column] = field(default_factory=dict)
    values: list[tuple[Column, dict[str, str]]] = field(default_factory=list)
    extras: list[Column] = field(default_factory=list)


def named(block: Block, account: Account, role: str) -> list[Column]:
    """The columns that the user gave a role, by header."""
    wanted = account.source.columns.get(role, [])
    return [
        find_column(block, account, name)
        for name in ([wanted] if isinstance(wanted, str) else wanted)
    ]


def find_column(block: Block, account: Account, name: str) -> Column:
    whole = [column for column in block.columns if fold(column.full_title) == fold(name)]
    partly = [column for column in block.columns if fold(name) in map(fold, column.header)]
    if whole or partly:
        return (whole or partly)[0]
    raise InputError(
        f"{account.source.name} has no column '{name}'. "
        f"Its columns are {listed((repr(c.full_title) for c in block.columns), 20)}."
    )


def split_labels(
    block: Block, account: Account, measure: str, heads_region: Callable[[Column], bool]
) -> tuple[Roles, list[Column]]:
    """Set the label and dimension columns apart from those that hold numbers."""
    roles, numbers = Roles(), []
    given = {c: role for role in account.source.columns for c in named(block, account, role)}
    for column in block.columns:
        role = given.get(column)
        if role in _DIMENSION_WORDS or role == "year":
            roles.dimensions["period" if role == "year" else role] = column
        elif role in ("region", "origin", "destination"):
            roles.labels.append(column)
        elif (
            role
            or (column.numeric and heads_region(column))
            or _holds_numbers(column, block, measure)
        ):
            numbers.append(column)
        elif (dimension := _dimension_of(column)) and dimension not in roles.dimensions:
            roles.dimensions[dimension] = column
        elif column.distinct:
            roles.labels.append(column)
    return roles, numbers


def _holds_numbers(column: Column, block: Block, measure: str) -> bool:
    title = column.title
    own = vocab.MEASURES.get(measure)
    if (
        column.numeric
        and any(title in terms for terms in vocab.BESIDE.values())
        and measure in ("births", "deaths")
    ):
        return True
    if not column.numeric:
        return (own is not None and title in own) or (not column.distinct and bool(title))
    if vocab.CODE.found_in(title) and not (own and own.found_in(title)):
        return False  # "Area code" is no area
    says_amount = any(
        t.found_in(title) for t in (*vocab.MEASURES.values(), vocab.AREA, vocab.DERIVED)
    )
    if (
        side_of(title)
        and (title in vocab.BIRTHPLACE or not says_amount)
        and measure in ("flow", "distance")
    ):
        return bool(column.header != column.written and not side_of(title, weak=False))
    if says_amount or (
        vocab.COUNT.found_in(title) and not any(w.found_in(title) for w in _KEY_WORDS)
    ):
        return True
    if any(w.found_in(title) for w in _KEY_WORDS) or (
        title in vocab.SERIAL and title.lower() != "m"
    ):
        return False
    if read_header(list(column.header), None).facets:
        return True
    is_stub = column is block.columns[0] and not title
    return not is_stub and not any(w.found_in(title) for w in _DIMENSION_WORDS.values())


def _dimension_of(column: Column) -> str | None:
    """By the header's words or, for a column of text, by all that it holds."""
    if side_of(column.title, weak=False):
        return None
    for dimension, terms in _DIMENSION_WORDS.items():
        if terms.found_in(column.title) and not vocab.REGION.found_in(column.title):
            mixed = (
                dimension != "period"
                and any(
                    other.found_in(column.title)
                    for other in _DIMENSION_WORDS.values()
                    if other is not terms
                )
                and not all(map(vocab.age_of, column.distinct))
            )
            return None if mixed and dimension == "age" else dimension
    labels = [label for label in column.distinct[:200] if label not in vocab.TOTAL]
    if column.numeric or not labels:
        return None
    if all(map(vocab.sex_of, labels)):
        return "sex"
    if all(map(parse_period, labels)):
        return "period"
    return (
        "age"
        if all(map(vocab.age_of, labels)) and not vocab.REGION.found_in(column.title)
        else None
    )


def best_label(columns: list[Column], recognise: Callable[[str], bool]) -> Column:
    """The column that names regions best: known names first, then names before bare numbers."""

    def merit(column: Column) -> tuple[float, ...]:
        labels = column.distinct[:500]
        known = sum(map(recognise, labels))
        is_serial = column.numeric and (not column.title or column.title in vocab.SERIAL)
        has_names = (
            sum(not any(char.isdigit() for char in label) for label in labels) > len(labels) / 2
        )
        return (
            not is_serial,
            known > len(labels) / 2 and len(labels) > 1,
            round(len(column.distinct) / most, 1) > 0.85,
            known * (1.0 if has_names else 0.5),
            column.title.casefold() in ("region", "origin", "destination"),
            has_names,
            vocab.REGION.found_in(column.title) or vocab.NAME.found_in(column.title),
        )

    most = max([len(c.distinct) for c in columns if c.title or not c.numeric] + [1])
    return max(columns, key=merit)


def choose_values(
    roles: Roles, numbers: list[Column], block: Block, account: Account, measure: str
) -> None:
    """Pick the columns that hold the counts. The others stay as attributes."""
    terms = vocab.MEASURES.get(measure)
    letters = uses_sex_letters([column.title for column in numbers])
    readings = {
        column: read_header(
            [c for c in column.header if c not in block.span], terms, letters=letters
        )
        for column in numbers
    }
    chosen = named(block, account, "value") or named(block, account, measure)
    if not chosen and terms is not None:
        rivals = _without_companions(readings, measure)
        chosen = _likeliest(rivals, block, account, measure) if rivals or not numbers else []
        for column in chosen[:1]:
            first = readings[column]
            is_plain = first.names_measure or first.facets or not first.rest
            is_unit = "shares" in account.choices or kilometres_in(first.rest, [])
            if not is_plain and not (is_unit and measure in ("migrants", "distance")):
                account.note("column_taken", column=column.full_title, warning=True)
    has_ages = any("age" in readings[column].facets for column in chosen)
    for column in chosen:
        facets = readings[column].facets
        if unknown := facets.pop("unknown", None):
            facets["age" if has_ages else "sex"] = unknown
        roles.values.append((column, facets))
    roles.extras = [column for column in numbers if column not in chosen]


def _without_companions(readings: dict[Column, Reading], measure: str) -> dict[Column, Reading]:
    """Beside births, "women" are those at risk; beside "men", they are a sex."""
    if measure not in ("births", "deaths"):
        return readings
    has_men = any(reading.facets.get("sex") == "male" for reading in readings.values())
    kinds = [t for kind, t in vocab.BESIDE.items() if kind not in (measure, has_men and "women")]
    return {c: reading for c, reading in readings.items() if not any(c.title in t for t in kinds)}


def _likeliest(
    readings: dict[Column, Reading], block: Block, account: Account, measure: str
) -> list[Column]:
    others = [t for t in vocab.MEASURES.values() if t is not vocab.MEASURES[measure]]
    if measure == "flow" and len(readings) == 1:  # a census heads its migrants "population"
        others.remove(vocab.MEASURES["population"])
    groups: dict[str, list[Column]] = {}
    for column, reading in readings.items():
        excluded = [vocab.DERIVED, vocab.ERROR_MARGIN, vocab.AREA, *others, vocab.COORDINATES]
        if column.title and not any(terms.found_in(reading.rest) for terms in excluded):
            groups.setdefault(reading.rest, []).append(column)

    def merit(rest: str) -> tuple[bool, bool, int]:
        columns = groups[rest]
        names_measure = any(readings[column].names_measure for column in columns)
        distinct = len({tuple(readings[column].facets.items()) for column in columns})
        return not rest or (names_measure and distinct > 2), names_measure, distinct

    shares = [column for column, reading in readings.items() if reading.rest in vocab.SHARE]
    if measure == "migrants" and shares and not groups:
        account.choices["shares"] = True
        return shares
    ranked = sorted(groups, key=merit, reverse=True)
    remedy = account.source.setting('columns.value = "..."')
    if not ranked:
        raise NoTableError(
            f"{account.source.name}: no column holds the {measure} counts; its columns are "
            f"{listed(repr(c.full_title) for c in block.columns)}. Name one "
            f"'{measure}', or {remedy}."
        )
    rivals = [groups[rest][0] for rest in ranked if merit(rest) == merit(ranked[0])]
    if len(rivals) == 1:
        by_facets: dict[tuple[tuple[str, str], ...], list[Column]] = {}
        for column in groups[ranked[0]]:
            by_facets.setdefault(tuple(sorted(readings[column].facets.items())), []).append(column)
        chosen = []
        for twins in by_facets.values():
            rivals = [column for column in twins if readings[column].names_measure] or twins
            if len(rivals) > 1:
                break
            chosen += rivals
        else:
            return chosen
    raise InputError(
        f"{account.source.name}: the {measure} counts could be in any of "
        f"{listed(repr(column.full_title) for column in rivals)}. To choose, {remedy} "
        "(a list of columns is summed)."
    )


def column_period(block: Block) -> str | None:
    """The period between two headers such as "Residence in 2011" and "Residence in 2016"."""
    texts = [*block.span, *(column.title for column in block.columns if not column.numeric)]
    places = [t for t in texts if vocab.RESIDENCE.found_in(t) or vocab.REGION.found_in(t)]
    years = sorted({period.label for text in places for period in find_periods(text)[0]})
    return "-".join(years) if len(years) == 2 and all(map(str.isdigit, years)) else None
