"""Decide what each label of a table is: a region, a total, abroad, or a fault."""

import re
from collections import Counter
from dataclasses import replace

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import flags_only, joined, said
from geodemog.geo import atlas
from geodemog.geo.districts import DistrictGazetteer
from geodemog.geo.generic_words import without_kind
from geodemog.geo.names import Gazetteer, Match, bare_name, name_key, unglued
from geodemog.joining.labels import (
    ABROAD,
    BY_PART_OF_NAME,
    ELSEWHERE,
    GIVEN,
    KINDS_TO_GIVE,
    SET_ASIDE,
    TOTAL,
    UNKNOWN,
    UNMATCHED,
    Join,
    amounts_by_date,
    people_by_label,
)
from geodemog.joining.own_regions import define_regions
from geodemog.joining.settings import Settings
from geodemog.joining.special_labels import by_its_words
from geodemog.joining.subtotals import among_regions
from geodemog.joining.unmatched import likely_code, nearest, unmatched_message
from geodemog.reading.known_places import KnownPlaces
from geodemog.reading.records import Place, Records
from geodemog.reading.result import Reading
from geodemog.vocabulary.text import fold

MOST_REGIONS = 15_000
_MOST_LABELS = 4 * MOST_REGIONS  # a list may hold its regions' parts too
_MOST_DATES = 30  # at which to look for sums
_FOOTNOTE_NUMBER = re.compile(r"(.*\D) \d{1,2}\**")
_BY_COUNTRY = "a country's name"


def check_size(count: int, what: str, most: int = MOST_REGIONS) -> None:
    if count > most:
        raise InputError(said("too_many_regions", what=what, count=count, most=MOST_REGIONS))


def _is_kind(target: str) -> bool:
    return f"[{target}]" in KINDS_TO_GIVE


class Joiner:
    """Holds the regions known so far. Without boundaries, the first table defines them."""

    def __init__(
        self, settings: Settings, gazetteer: Gazetteer | None = None, country: str | None = None
    ) -> None:
        self.settings, self.country = settings, country
        self.has_boundaries = gazetteer is not None
        self.gazetteer = gazetteer or Gazetteer()
        self._abroad: set[str] = set()
        self._given = {name_key(label): target for label, target in settings.names.items()}
        # Units to merge may be named in the data without being on the map, like an old province.
        self._to_merge = {
            name_key(name): name
            for unit, parts in settings.merge.items()
            for name in (unit, *parts)
        }

    def known_places(self, *, is_whole_country: bool) -> KnownPlaces:
        """What the reader may ask about the regions."""
        people = atlas.countries()[self.country].population if self.country else None
        if not self.gazetteer.names:
            return KnownPlaces()
        known = KnownPlaces(
            self.code_of,
            lambda label: likely_code(label, self.gazetteer, set()),
            self._is_the_country,
            len(self.gazetteer.names),
            (atlas.POPULATION_YEAR, people) if people and is_whole_country else None,
        )
        if not isinstance(districts := self.gazetteer, DistrictGazetteer):
            return known
        return replace(
            known, is_shared_name=districts.is_shared, is_province=districts.provinces.recognise
        )

    def code_of(self, label: str) -> str | None:
        if (target := self._given_target(label)) is not None:
            match = self.gazetteer.match(target)
            return None if _is_kind(target) else match.code if match else target
        if match := self.gazetteer.match(label) if label else None:
            return match.code
        return self._to_merge.get(name_key(label)) if self._to_merge else None

    def _given_target(self, *labels: str) -> str | None:
        forms = (
            (form for label in labels for form in (label, *unglued(label))) if self._given else ()
        )
        return next((self._given[key] for key in map(name_key, forms) if key in self._given), None)

    def _is_the_country(self, label: str) -> bool:
        match = atlas.country_names().match(label) if self.country and len(label) > 2 else None
        return match is not None and match.code == self.country

    def join(self, reading: Reading) -> Join:
        records = reading.records
        by_axis = {axis: list(records.frame[axis].unique()) for axis in records.axes}
        labels = list(dict.fromkeys(label for some in by_axis.values() for label in some))
        defines_regions = not self.gazetteer.names
        check_size(
            len(labels), records.source.name, MOST_REGIONS if defines_regions else _MOST_LABELS
        )
        places = {label: records.places[label] for label in labels}
        self._abroad |= {
            name_key(x)
            for x, place in places.items()
            if any(map(vocab.ABROAD.found_in, place.parents))
        }
        join = Join(
            records.source,
            records.axes,
            {},
            notes=list(reading.notes),
            faults=list(map(str, reading.questions)),
        )
        settled = self._define(reading, join) if defines_regions else {}
        join.matches = {
            x: settled.get(x) or self._match(x, place, join) for x, place in places.items()
        }
        for axis, on_axis in by_axis.items() if not defines_regions else ():
            self._by_their_company(on_axis, join, places)
            self._by_their_sums(records, axis, join)
        if len(join.axes) == 2 and join.matches.get("") == Match(UNMATCHED, ""):
            join.matches[""] = Match(UNKNOWN, "being blank")
        if not self.has_boundaries and not defines_regions:
            self._admit_further(join)
        self._check_labels_beside(join, places)
        join.people = people_by_label(records, join.labelled(TOTAL))
        self._suggest(join, by_axis, places)
        if labels and (
            not join.codes or (join.labelled(UNMATCHED) and not self.settings.drop_unmatched)
        ):
            country = self.country if self.has_boundaries else None
            join.faults.append(
                unmatched_message(join, records, self.gazetteer, country, self.has_boundaries)
            )
        return join

    def _define(self, reading: Reading, join: Join) -> dict[str, Match]:
        def is_special(label: str) -> bool:
            place = reading.records.places[label]
            special = self._special(place.name, join, may_be_a_place=True)
            return bool(special) or self._given_target(label, place.written) is not None

        settled = define_regions(reading, join, self.gazetteer, is_special)
        for target in self._given.values():
            if not _is_kind(target) and not self.gazetteer.recognise(target):
                self.gazetteer.add(target, [target])
        return settled

    def _special(self, label: str, join: Join, *, may_be_a_place: bool = False) -> Match | None:
        if self._abroad and name_key(label) in self._abroad:
            return Match(ABROAD, "its heading")
        return by_its_words(label, is_of_pairs=len(join.axes) == 2, may_be_a_place=may_be_a_place)

    def _match(self, label: str, place: Place, join: Join) -> Match:
        # A row that repeats a name takes what was said of that name, unless it has its own entry.
        if (
            target := self._given_target(label, place.identity, place.written, place.name)
        ) is not None:
            return Match(self._target(label, target), GIVEN)
        if self._abroad and name_key(label) in self._abroad:
            return Match(ABROAD, "its heading")
        own = self._by_name(place)
        if own and own.how != "number":
            return own
        if name_key(label) in self._to_merge:
            return Match(self._to_merge[name_key(label)], GIVEN)
        if match := self._special(place.name, join):
            return match
        for _, text in place.beside:
            if not text.isdecimal() and (code := self.code_of(text)):
                return Match(code, f"'{text}' beside it")
        for text in (place.name, *(text for _, text in place.beside)):
            if match := self._special(text, join) or self._as_a_country(text):
                return match
        # A number is no sure sign, least of all beside a name that we do not know.
        has_a_name = any(
            len(text) > 3 and not any(map(str.isdecimal, text)) for _, text in place.beside
        )
        return own if own and not has_a_name else Match(UNMATCHED, "")

    def _by_name(self, place: Place) -> Match | None:
        """A district's name counts only in the province that the table puts it in."""
        districts = self.gazetteer
        if isinstance(districts, DistrictGazetteer) and len(place.parents) == 1:
            province = districts.provinces.match(place.parents[0])
            if province and province.how != "number" and districts.bearers(bare_name(place.name)):
                return districts.match_within(place.name, province.code)
        forms = filter(None, (place.identity, place.name))
        return next(filter(None, map(self.gazetteer.match, forms)), None)

    def _as_a_country(self, label: str) -> Match | None:
        if not self.country or len(label) < 3 or label.isdecimal():
            return None
        bare = (vocab.TOTAL | vocab.WHOLE_COUNTRY).removed_from(label)
        if self._is_the_country(label) or self._is_the_country(bare):
            return Match(TOTAL, "the country's name")
        country = atlas.country_names().match(label)
        # Georgia is a country too, but not where it is a slip for a region's name.
        if (
            country
            and country.how != "code"
            and not likely_code(label, self.gazetteer, set(), strictly=True)
        ):
            return Match(ABROAD, _BY_COUNTRY)
        return None

    def _target(self, label: str, target: str) -> str:
        if _is_kind(target):
            return f"[{target}]"
        if match := self.gazetteer.match(target):
            return match.code
        if name_key(target) in self._to_merge:
            return self._to_merge[name_key(target)]
        raise InputError(
            joined(
                [
                    flags_only(f"--name {label}={target}:"),
                    said(
                        "no_region_to_name",
                        target=target,
                        near=nearest(target, self.gazetteer),
                        kinds="total, abroad, unknown, elsewhere",
                        last="ignore",
                    ),
                ]
            )
        )

    def _by_their_company(self, labels: list[str], join: Join, places: dict[str, Place]) -> None:
        """Some labels are plain only from the others on their axis."""
        matches = join.matches
        are_names = sum("name" in matches[label].how for label in labels) > len(labels) / 3
        taken = Counter(matches[label].code for label in labels)
        for at, label in enumerate(labels):
            match = matches[label]
            is_code_end = match.how == "code" and label.isalpha() and label != match.code
            follows_countries = at > 1 and all(
                matches[x].code == ABROAD for x in labels[at - 2 : at]
            )
            if self.country and is_code_end and are_names and atlas.country_names().match(label):
                matches[label] = Match(
                    ABROAD, _BY_COUNTRY
                )  # "UK" is also the end of Uttarakhand's code
            elif match.code == ELSEWHERE and match.how != GIVEN and follows_countries:
                matches[label] = Match(ABROAD, "the countries before it")
            elif match.code == UNMATCHED and (
                noted := _FOOTNOTE_NUMBER.fullmatch(places[label].name)
            ):
                # "Nunavut 5" has a footnote. "Praha 5" has not, as Praha is there too, or Praha 6.
                found = self.gazetteer.match(noted[1])
                is_alone = sum(x.startswith(noted[1]) for x in labels) == 1
                if found and is_alone and (found.how == BY_PART_OF_NAME or not taken[found.code]):
                    matches[label] = found
            elif (
                taken[match.code] > 1
                and match.code not in SET_ASIDE
                and self._is_part_of_name(label, match)
            ):
                matches[label] = Match(match.code, BY_PART_OF_NAME)

    def _is_part_of_name(self, label: str, match: Match) -> bool:
        """As "Daman and Diu" is of "Dadra and Nagar Haveli and Daman and Diu"."""
        whole = fold((self.gazetteer.names.get(match.code) or [""])[0])
        part = without_kind(bare_name(label))
        return whole.startswith(f"{part} and ") or whole.endswith(f" and {part}")

    def _by_their_sums(self, records: Records, axis: str, join: Join) -> None:
        """Each doubtful label is judged at the latest date for which it has a figure."""
        if "value" not in records.frame or not join.codes or join.source.role == "age_rates":
            return
        labels = list(records.frame[axis].unique())
        firsts = Counter(
            join.matches[x].code
            for x in labels
            if join.matches[x].how not in (GIVEN, BY_PART_OF_NAME)
        )
        doubtful = {
            label
            for label in labels
            if (code := join.matches[label].code) == UNMATCHED
            or (code not in SET_ASIDE and firsts[code] > 1)
        }

        def is_misspelt(label: str) -> bool:
            return likely_code(records.places[label].name, self.gazetteer, set(firsts)) is not None

        for _, amounts in zip(range(_MOST_DATES), amounts_by_date(records, axis), strict=False):
            if not doubtful:
                return
            if doubtful.isdisjoint(amounts.index):
                continue
            found = among_regions(amounts, join.matches, is_misspelt, len(self.gazetteer.names))
            join.matches |= {x: match for x, match in found.items() if join.matches[x].how != GIVEN}
            doubtful -= set(amounts.index)

    def _admit_further(self, join: Join) -> None:
        """Without boundaries, populations may add regions that had no flows."""
        lacking = len(self.gazetteer.names) - len(join.codes)
        for label in filter(None, join.labelled(UNMATCHED)):
            is_new = not lacking or (label.isdecimal() and lacking < len(join.codes) / 10)
            if is_new and join.source.role == "population":
                self.gazetteer.add(label, [label])
                join.matches[label] = Match(label, "name")

    def _check_labels_beside(self, join: Join, places: dict[str, Place]) -> None:
        """A code and a name side by side must be the same region."""
        known: dict[str, list[tuple[str, str, bool]]] = {}
        for label, place in places.items():
            own = join.matches[label]
            for title, text in place.beside if own.code not in SET_ASIDE else ():
                if vocab.NAME.found_in(title):
                    join.names_beside[own.code] = text
                if (
                    own.how != GIVEN
                    and not text.isdecimal()
                    and (match := self.gazetteer.match(text))
                ):
                    known.setdefault(title, []).append((label, text, match.code != own.code))
        for title, pairs in known.items():
            clashes = [
                said("stands_beside", label=label, text=text)
                for label, text, clash in pairs
                if clash
            ]
            if clashes and len(clashes) < len(pairs) / 2:
                join.faults.append(
                    said(
                        "names_clash",
                        file=join.source.name,
                        clashes=listed(clashes),
                        title=title,
                        flag="--name",
                    )
                )

    def _suggest(self, join: Join, by_axis: dict[str, list[str]], places: dict[str, Place]) -> None:
        """A region for each unmatched label that is close to one which its axis lacks."""
        unmatched = set(sorted(join.labelled(UNMATCHED), key=lambda x: -join.people[x])[:500])
        for labels in by_axis.values():
            taken = {join.matches[label].code for label in labels}
            for label in (label for label in labels if label in unmatched):
                names = (places[label].name, *(text for _, text in places[label].beside))
                if code := next(
                    filter(None, (likely_code(x, self.gazetteer, taken) for x in names)), None
                ):
                    join.suggestions.setdefault(label, code)
        offered = Counter(join.suggestions.values())
        if len(by_axis) == 1:  # two labels cannot both be right
            join.suggestions = {
                x: code for x, code in join.suggestions.items() if offered[code] == 1
            }
