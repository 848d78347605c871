"""Which side of a flow table is the origin, from the file's own words."""

import re
import unicodedata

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
    spaced = vocab.NO_SIDE.removed_from(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    lists: list[tuple[Terms | None, Terms]] = [(vocab.ORIGIN, vocab.DESTINATION)]
    if weak:
        lists += [(vocab.FROM, vocab.TO), (None, vocab.RESIDENCE)]
    for origin, destination in lists:
        is_origin = origin is not None and origin.found_in(spaced)
        if is_origin and destination.found_in(spaced):
            return None
        if is_origin or destination.found_in(spaced):
            # What stands under "Arrival from" is an origin.
            is_turned = spaced.split()[-1] in (vocab.TO if is_origin else vocab.FROM)
            return ORIGIN if is_origin != is_turned else DESTINATION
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


def _script(text: str) -> str:
    return next((unicodedata.name(char, "").split()[0] for char in text if char.isalpha()), "")


def _captions(first: str, second: str, *, is_divided: bool) -> tuple[list[str], list[str]]:
    """Two texts as captions of the rows and the columns, unless one only translates the other."""
    sides = side_of(first), side_of(second)
    is_dated = all(find_periods(text)[0] for text in (first, second))
    if (all(sides) or is_divided or is_dated) and first_side(first, second):
        return [first], [second]
    if side_of(first, weak=False) or _script(first) != _script(second) or not sides[1]:
        return [first, second], []
    return [], []  # "X / Birthplace" may be either, if X is a word that we do not know


def _corner(cell: str) -> tuple[list[str], list[str]]:
    """What one cell beside the headers says of the rows, and what of the columns."""
    parts = [part.strip() for part in re.split(r"[\\/|]|(?<=[↓▼⬇→►▶>])", cell) if part.strip()]
    if _ACROSS.search(cell) or _DOWN.search(cell):
        if len(parts) != 2 or not all(map(side_of, parts)) or not first_side(*parts):
            return ([], [cell]) if _ACROSS.search(cell) else ([cell], [])
        is_turned = _ACROSS.search(parts[0]) or _DOWN.search(parts[1])
        return ([parts[1]], [parts[0]]) if is_turned else ([parts[0]], [parts[1]])
    if len(parts) == 2:
        return _captions(*parts, is_divided="\\" in cell)
    parts = vocab.BY.split(cell)
    if len(parts) == 2 and (vocab.REGION.found_in(parts[0]) or side_of(parts[0])):
        return _captions(*parts, is_divided=True)
    return [cell], []


def matrix_rows(
    stub: list[str], span: list[str], titles: list[str], under: str = ""
) -> tuple[str, str] | None:
    """The side in the rows of a matrix and the words that show it, from its corner and headers.

    `under` is a cell of the stub that has a line to itself, below the names of the columns.
    """
    down: list[str] = []
    across = [text for text in span if len(text.split()) <= 9]
    beside = [cell for cell in stub if cell != under]
    is_wrapped = under[:1].islower() and not any(cell[:1].islower() for cell in beside)
    if under and len(beside) == 1 and not is_wrapped and not _ACROSS.search(beside[0]):
        said = [_captions(under, beside[0], is_divided=False)]
    else:
        said = list(map(_corner, stub))
    for of_rows, of_columns in said:
        down += of_rows
        across += of_columns
    if not down and titles and (titles[-1] in vocab.ORIGIN or titles[-1] in vocab.DESTINATION):
        down.append(titles[-1])
    if side := first_side(" ".join(down), " ".join(across)):
        told = [text for text in dict.fromkeys(down + across) if side_of(text)]
        return side, " / ".join(told or down + across)
    return None


def stated_rows(texts: list[str], fewest: int = 1) -> tuple[str, str] | None:
    """The same from clauses such as "origins in rows", if there are enough and they agree."""
    said: dict[str, str] = {}
    for clause in re.split(r"[,;.)،؛]| and | et | y ", ";".join(texts)):
        side = side_of(clause, weak=False)
        in_rows, in_columns = vocab.ROWS.found_in(clause), vocab.COLUMNS.found_in(clause)
        if side and in_rows != in_columns:
            said[clause.strip()] = side if in_rows else OTHER_SIDE[side]
    if len(said) < fewest or len(set(said.values())) > 1:
        return None
    return next(iter(said.values())), " / ".join(said)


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
