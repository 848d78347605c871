"""Judge labels by the rest of their table: the other labels, the sums, the columns beside them."""

import re
from collections import Counter
from itertools import islice

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import listed
from geodemog._feedback.said import said
from geodemog.geo import atlas
from geodemog.geo.generic_words import without_kind
from geodemog.geo.names import Gazetteer, Match, bare_name
from geodemog.joining.labels import (
    ABROAD,
    BY_COUNTRY,
    BY_PART_OF_NAME,
    ELSEWHERE,
    GIVEN,
    SET_ASIDE,
    UNMATCHED,
    Join,
    amounts_by_date,
)
from geodemog.joining.subtotals import among_regions
from geodemog.joining.unmatched import likely_code
from geodemog.reading.records import Place, Records
from geodemog.vocabulary.text import fold

_MOST_DATES = 30  # at which to look for sums
_FOOTNOTE_NUMBER = re.compile(r"(.*\D) \d{1,2}\**")


def by_other_labels(
    labels: list[str],
    join: Join,
    places: dict[str, Place],
    gazetteer: Gazetteer,
    country: str | None,
) -> None:
    """Match again those of one axis's `labels` that are plain only from the others."""
    matches = join.matches
    are_names = sum("name" in matches[label].how for label in labels) > len(labels) / 3
    taken = Counter(matches[label].code for label in labels)
    for at, label in enumerate(labels):
        match = matches[label]
        is_code_end = match.how == "code" and label.isalpha() and label != match.code
        is_shared = taken[match.code] > 1 and match.code not in SET_ASIDE
        follows_countries = at > 1 and all(matches[x].code == ABROAD for x in labels[at - 2 : at])
        if country and is_code_end and are_names and atlas.country_names().match(label):
            # Among names, "UK" is the country, though it is also the end of Uttarakhand's code.
            matches[label] = Match(ABROAD, BY_COUNTRY)
        elif match.code == ELSEWHERE and match.how != GIVEN and follows_countries:
            matches[label] = Match(ABROAD, "the countries before it")
        elif match.code == UNMATCHED:
            name = places[label].name
            matches[label] = _without_footnote_number(name, labels, taken, gazetteer) or match
        elif is_shared and _is_part_of_name(label, match.code, gazetteer):
            matches[label] = Match(match.code, BY_PART_OF_NAME)


def _without_footnote_number(
    name: str, labels: list[str], taken: Counter[str], gazetteer: Gazetteer
) -> Match | None:
    """The 5 of "Nunavut 5" is a footnote; that of "Praha 5" is not, beside Praha or Praha 6."""
    if not (noted := _FOOTNOTE_NUMBER.fullmatch(name)):
        return None
    found = gazetteer.match(noted[1])
    is_alone = sum(label.startswith(noted[1]) for label in labels) == 1
    if found and is_alone and (found.how == BY_PART_OF_NAME or not taken[found.code]):
        return found
    return None


def _is_part_of_name(label: str, code: str, gazetteer: Gazetteer) -> bool:
    """Whether a label is one half of a region's name, as "Daman and Diu" is of its territory's."""
    whole = fold((gazetteer.names.get(code) or [""])[0])
    part = without_kind(bare_name(label))
    return whole.startswith(f"{part} and ") or whole.endswith(f" and {part}")


def by_sums(records: Records, axis: str, join: Join, gazetteer: Gazetteer) -> None:
    """Find the sums and parts among the labels that match nothing, or share a region.

    Each such label is judged at the latest date for which it has a figure.
    """
    if "value" not in records.frame or not join.codes or join.source.role == "age_rates":
        return
    matches = {label: join.matches[label] for label in records.frame[axis].unique()}
    # Labels that are meant to add up to one region are no rivals for it.
    claims = Counter(m.code for m in matches.values() if m.how not in (GIVEN, BY_PART_OF_NAME))
    doubtful = {
        label
        for label, match in matches.items()
        if match.code == UNMATCHED or (match.code not in SET_ASIDE and claims[match.code] > 1)
    }

    def is_misspelt(label: str) -> bool:
        return likely_code(records.places[label].name, gazetteer, set(claims)) is not None

    for amounts in islice(amounts_by_date(records, axis), _MOST_DATES):
        if not doubtful:
            return
        if doubtful.isdisjoint(amounts.index):
            continue
        found = among_regions(amounts, join.matches, is_misspelt, len(gazetteer.names))
        join.matches |= {x: match for x, match in found.items() if join.matches[x].how != GIVEN}
        doubtful -= set(amounts.index)


def check_labels_beside(join: Join, places: dict[str, Place], gazetteer: Gazetteer) -> None:
    """Add a fault where a code and a name side by side are different regions. Keeps the names."""
    compared: Counter[str] = Counter()  # by the title of the column beside
    clashes: dict[str, list[str]] = {}
    for label, place in places.items():
        own = join.matches[label]
        if own.code in SET_ASIDE:
            continue
        for title, text in place.beside:
            if vocab.NAME.found_in(title):
                join.names_beside[own.code] = text
            if own.how == GIVEN or text.isdecimal() or not (match := gazetteer.match(text)):
                continue
            compared[title] += 1
            if match.code != own.code:
                clashes.setdefault(title, []).append(said("stands_beside", label=label, text=text))
    for title, count in compared.items():
        # A column that mostly disagrees is not a second name of these regions.
        if 0 < len(clashes.get(title, ())) < count / 2:
            join.faults.append(
                said(
                    "names_clash",
                    file=join.source.name,
                    clashes=listed(clashes[title]),
                    title=title,
                    flag="--name",
                )
            )
