"""Which side of a flow table is the origin, from the file's own words."""

import re

from geodemog._errors import InputError
from geodemog._periods import find_periods
from geodemog._text import Terms
from geodemog.reading import vocabulary as vocab
from geodemog.reading.source import Account

ORIGIN, DESTINATION = "origin", "destination"
OTHER_SIDE = {ORIGIN: DESTINATION, DESTINATION: ORIGIN}
_ACROSS = re.compile(r"-+>|<-+|=>|[→←►▶⟶➔]")
_DOWN = re.compile("[↓▼⬇]")


def side_of(text: str, *, weak: bool = True) -> str | None:
    """The side that a header names, if it names one only."""
    lists: list[tuple[Terms | None, Terms]] = [(vocab.ORIGIN, vocab.DESTINATION)]
    if weak:
        lists += [(vocab.FROM, vocab.TO), (None, vocab.RESIDENCE)]
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    for origin, destination in lists:
        is_origin = origin is not None and origin.found_in(spaced)
        if is_origin and destination.found_in(spaced):
            return None
        if is_origin or destination.found_in(spaced):
            return ORIGIN if is_origin else DESTINATION
    return vocab.SIDE_LETTERS.get(text.casefold()) if weak else None


def first_side(first: str, second: str) -> str | None:
    """The side of the first of two headers. "Residence in 2011" comes before "in 2016"."""
    dates = [find_periods(text)[0] for text in (first, second)]
    said = [side_of(first, weak=False), side_of(second, weak=False)]
    if not any(said):
        if all(len(found) == 1 for found in dates) and dates[0] != dates[1]:
            return ORIGIN if dates[0] < dates[1] else DESTINATION
        said = [side_of(first), side_of(second)]
        # "Residence" alone may be either one; it takes a second header to tell.
        for at, text in enumerate((first, second)):
            if vocab.RESIDENCE.found_in(text) and not vocab.TO.found_in(text):
                said[at] = None if said[at] == DESTINATION else said[at]
    votes = {side for side in (said[0], OTHER_SIDE.get(said[1] or "")) if side}
    return votes.pop() if len(votes) == 1 else None


def matrix_rows(stub: list[str], span: list[str], titles: list[str]) -> tuple[str, str] | None:
    """The side in the rows of a matrix and the words that show it, from its corner and headers."""
    down: list[str] = []
    across = [text for text in span if len(text.split()) <= 9]
    for cell in stub:
        parts = [part for part in re.split(r"[\\/|]|(?<=[↓▼⬇→►▶>])", cell) if part.strip()]
        is_split = len(parts) == 2 and first_side(*parts) and all(map(side_of, parts))
        for at, part in enumerate(parts if is_split else [cell]):
            is_across = _ACROSS.search(part) or (is_split and at == 1 and not _DOWN.search(part))
            if is_split and at == 0 and _DOWN.search(parts[1]):
                is_across = True
            (across if is_across else down).append(part.strip())
    if not down and titles and (titles[-1] in vocab.ORIGIN or titles[-1] in vocab.DESTINATION):
        down.append(titles[-1])
    if side := first_side(" ".join(down), " ".join(across)):
        return side, " / ".join(text for text in dict.fromkeys(down + across) if side_of(text))
    for title in [*titles, *stub]:
        for clause in re.split(r"[,;.)،؛]| and | et | y ", title):
            side = side_of(clause, weak=False)
            in_rows, in_columns = vocab.ROWS.found_in(clause), vocab.COLUMNS.found_in(clause)
            if side and in_rows != in_columns:
                return (side if in_rows else OTHER_SIDE[side]), clause.strip()
    return None


def settle(found: tuple[str, str] | None, given: str | None, what: str, account: Account) -> str:
    """The user's word wins, with a warning if the file says otherwise. No evidence is an error."""
    if given is None and found is None:
        raise InputError(
            f"{account.source.name}: nothing says whether {what} origins or destinations, and a "
            "guess could swap every gain and loss. Give --rows origin or --rows destination "
            '(rows = "origin" in study.toml).'
        )
    if found and given and found[0] != given:
        account.note("direction_overridden", words=found[1], warning=True)
    side = given or (found[0] if found else "")
    account.choices["rows"] = side
    account.choices["direction_from"] = "the rows setting" if given or not found else found[1]
    return side
