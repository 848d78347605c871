"""Decide what each label of a table is: a region, a total, abroad, or a fault."""

from dataclasses import replace

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError
from geodemog._feedback.said import flags_only, joined, said
from geodemog.geo import atlas
from geodemog.geo.districts import DistrictGazetteer
from geodemog.geo.names import Gazetteer, Match, bare_name, name_key, unglued
from geodemog.joining import cross_checks
from geodemog.joining.labels import (
    ABROAD,
    BY_COUNTRY,
    GIVEN,
    KINDS_TO_GIVE,
    TOTAL,
    UNKNOWN,
    UNMATCHED,
    Join,
    people_by_label,
)
from geodemog.joining.own_regions import define_regions
from geodemog.joining.settings import Settings
from geodemog.joining.special_labels import by_its_words
from geodemog.joining.unmatched import likely_code, nearest, suggest_regions, unmatched_message
from geodemog.reading.known_places import KnownPlaces
from geodemog.reading.records import Place, Records
from geodemog.reading.result import Reading

MOST_REGIONS = 15_000
_MOST_LABELS = 4 * MOST_REGIONS  # a list may hold its regions' parts too


def check_size(count: int, what: str, most: int = MOST_REGIONS) -> None:
    if count > most:
        raise InputError(said("too_many_regions", what=what, count=count, most=MOST_REGIONS))


def _is_kind(target: str) -> bool:
    """Whether the user sent a label to "total", "abroad" or the like, and not to a region."""
    return f"[{target}]" in KINDS_TO_GIVE


class Joiner:
    """Holds the regions known so far. Without boundaries, the first table defines them."""

    def __init__(
        self, settings: Settings, gazetteer: Gazetteer | None = None, country: str | None = None
    ) -> None:
        self.settings, self.country = settings, country
        self.has_boundaries = gazetteer is not None
        self.gazetteer = gazetteer or Gazetteer()
        self._abroad: set[str] = set()  # the keys of labels under a heading such as "Abroad"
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
        """The region that a label is by itself, with no regard to the rest of its table."""
        if (target := self._given_target(label)) is not None:
            if _is_kind(target):
                return None
            match = self.gazetteer.match(target)
            return match.code if match else target
        if label and (match := self.gazetteer.match(label)):
            return match.code
        return self._to_merge.get(name_key(label)) if self._to_merge else None

    def _given_target(self, *labels: str) -> str | None:
        """What the user's `names` make of the first of these labels that they have."""
        if not self._given:
            return None
        keys = (name_key(form) for label in labels for form in (label, *unglued(label)))
        return next((self._given[key] for key in keys if key in self._given), None)

    def _is_the_country(self, label: str) -> bool:
        match = atlas.country_names().match(label) if self.country and len(label) > 2 else None
        return match is not None and match.code == self.country

    def join(self, reading: Reading) -> Join:
        """Match every label of a table. Faults are collected in the result."""
        records = reading.records
        by_axis = {axis: list(records.frame[axis].unique()) for axis in records.axes}
        places = {label: records.places[label] for labels in by_axis.values() for label in labels}
        defines_regions = not self.gazetteer.names
        most = MOST_REGIONS if defines_regions else _MOST_LABELS
        check_size(len(places), records.source.name, most)
        self._abroad |= {
            name_key(label)
            for label, place in places.items()
            if any(map(vocab.ABROAD.found_in, place.parents))
        }
        faults = list(map(str, reading.questions))
        join = Join(records.source, records.axes, {}, notes=list(reading.notes), faults=faults)
        settled = self._define_regions(reading, join) if defines_regions else {}
        join.matches = {
            label: settled.get(label) or self._match(label, place, join)
            for label, place in places.items()
        }
        if not defines_regions:
            for axis, labels in by_axis.items():
                cross_checks.by_other_labels(labels, join, places, self.gazetteer, self.country)
                cross_checks.by_sums(records, axis, join, self.gazetteer)
        if len(join.axes) == 2 and join.matches.get("") == Match(UNMATCHED, ""):
            join.matches[""] = Match(UNKNOWN, "being blank")
        if not self.has_boundaries and not defines_regions:
            self._admit_further(join)
        cross_checks.check_labels_beside(join, places, self.gazetteer)
        join.people = people_by_label(records, join.labelled(TOTAL))
        suggest_regions(join, by_axis, places, self.gazetteer)
        self._refuse_unmatched(join, records)
        return join

    def _refuse_unmatched(self, join: Join, records: Records) -> None:
        """Add a fault for labels that match nothing. They may be dropped, but not all of them."""
        has_unmatched = join.labelled(UNMATCHED) and not self.settings.drop_unmatched
        if join.matches and (has_unmatched or not join.codes):
            country = self.country if self.has_boundaries else None
            join.faults.append(
                unmatched_message(join, records, self.gazetteer, country, self.has_boundaries)
            )

    def _define_regions(self, reading: Reading, join: Join) -> dict[str, Match]:
        """Make regions of a table's labels and of the user's `names`. Returns the other labels."""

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
        """What a label is if its heading or its words show that it is no region."""
        if self._abroad and name_key(label) in self._abroad:
            return Match(ABROAD, "its heading")
        return by_its_words(label, is_of_pairs=len(join.axes) == 2, may_be_a_place=may_be_a_place)

    def _match(self, label: str, place: Place, join: Join) -> Match:
        """What one label is. The kinds of evidence are tried from the surest to the weakest."""
        # A row that repeats a name takes what was said of that name, unless it has its own entry.
        target = self._given_target(label, place.identity, place.written, place.name)
        if target is not None:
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
        """A total if the label names the study's country, or abroad if it names another."""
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
            return Match(ABROAD, BY_COUNTRY)
        return None

    def _target(self, label: str, target: str) -> str:
        """The code or kind that an entry of `names` stands for. Raises InputError if none."""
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

    def _admit_further(self, join: Join) -> None:
        """Without boundaries, populations may add regions that had no flows."""
        lacking = len(self.gazetteer.names) - len(join.codes)
        for label in filter(None, join.labelled(UNMATCHED)):
            # While a known region is lacking, a strange name may be a slip for it.
            is_new = not lacking or (label.isdecimal() and lacking < len(join.codes) / 10)
            if is_new and join.source.role == "population":
                self.gazetteer.add(label, [label])
                join.matches[label] = Match(label, "name")
