"""Choose the columns that hold the counts, among shares, margins, other measures and parts."""

from collections import defaultdict

import numpy as np

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.reading.addresses import column_letters, written_runs
from geodemog.reading.layout import ADD, AGE, COUNT, DIMENSIONS, HEADER, PEOPLE, PERIOD, Role
from geodemog.reading.lengths import kilometres_in
from geodemog.reading.meanings import meaning_of
from geodemog.reading.propose.across import Across
from geodemog.reading.propose.column_totals import Group, total_among
from geodemog.reading.propose.draft import Draft, Line
from geodemog.reading.propose.header_rows import read_headers
from geodemog.reading.propose.totals import columns_of_totals
from geodemog.reading.questions import Answer, DoubtError, NoTableError, doubt
from geodemog.vocabulary.senses import Sense
from geodemog.vocabulary.text import fold

_NO_COUNT = (vocab.DERIVED | vocab.ERROR_MARGIN | vocab.OTHER_THINGS) | (
    vocab.LONGITUDE | vocab.LATITUDE
)
_ABROAD = (vocab.IMMIGRATION, vocab.EMIGRATION)
_ABOUT_ROWS = Sense("about_rows")
_MOST_OFFERED = 8


def choose_counts(draft: Draft, across: Across | None, places: list[Line] | None) -> None:
    """Give the role of count to the right columns, or raise a question about them.

    `places` are the columns that regions head, if any do.
    """
    counted = vocab.COUNTED.get(draft.source.role)
    if draft.source.is_of_totals and (measures := columns_of_totals(draft)):
        _Chooser(draft, list(measures), None, counted).take_totals(measures)
        return
    given = draft.given("value", every=places is not None)
    if places is not None:
        given = [line for line in given if line in places]
    if draft.source.role == "age_rates" and not given:
        _Chooser(draft, places or draft.number_lines, across if places else None, None).take_rates()
        return
    if counted is None and not given:
        return
    lines = places if places is not None else given or _without_companions(draft)
    lines = [line for line in lines if draft.has_figures([line]).any()] or lines
    if not lines and draft.number_lines and places is None:
        return  # such as infant deaths and live births, with no column of all deaths
    if not lines:
        raise _no_counts(draft)
    chooser = _Chooser(draft, lines, across if places is not None else None, counted)
    chooser.take(given or chooser.likeliest(), is_given=bool(given))


def _without_companions(draft: Draft) -> list[Line]:
    """The columns of numbers, without those that only accompany the counts.

    Beside births, "women" are those at risk; beside "men", they are a sex.
    """
    role, lines = draft.source.role, draft.number_lines
    if role == "national_projection":  # such as the start and the span of an age group
        return [line for line in lines if line.title not in _ABOUT_ROWS]
    if role not in ("births", "deaths"):
        return lines
    has_men = any(vocab.MALE.found_in(line.full_title) for line in lines)
    counted = {role, "women"} if has_men else {role}
    senses = [sense for kind, sense in vocab.BESIDE.items() if kind not in counted]
    return [line for line in lines if not any(line.title in sense for sense in senses)]


def _no_counts(draft: Draft) -> NoTableError:
    what = {"flows": "flow", "distances": "distance", "durations": "migrants"}
    name = what.get(draft.source.role, draft.source.role)
    titles = listed(map(repr, filter(None, draft.titles_as_written.values())))
    return NoTableError(said("no_counts", place=draft.where, name=name, titles=titles))


class _Chooser:
    """Groups columns by what their headers say besides period, sex and age, and picks one."""

    def __init__(
        self, draft: Draft, lines: Group, across: Across | None, counted: Sense | None
    ) -> None:
        self.draft, self.lines, self.across, self.counted = draft, lines, across, counted
        levels = [
            at
            for at in range(len(draft.block.header_rows))
            if not across or at not in across.levels
        ]
        # Each row of the header that names no regions is of one of these three kinds.
        self.spans = [level for level in levels if self._is_span(level)]
        self.parents = [at for at in levels if at not in self.spans and self._is_over_places(at)]
        self.levels = [level for level in levels if level not in (*self.spans, *self.parents)]
        draft.spans += [text for level in self.spans if (text := self._only_text(level))]
        self.headers = read_headers(draft, lines, self.levels)
        if across and across.rests:  # such as the "urban" of "Cairo urban"
            for line in lines:
                rest = meaning_of(across.rests[line], ()).rest
                self.headers[line].rests[across.levels[-1]] = rest

    def _only_text(self, level: int) -> str:
        return next(filter(None, (line.header[level] for line in self.lines)), "")

    def _is_span(self, level: int) -> bool:
        """Whether a row is one cell over all the counts, which says as much as a title does."""
        texts = {line.header[level] for line in self.lines}
        has_more_below = all(any(line.header[level + 1 :]) for line in self.lines)
        is_one = len(texts) == 1 or (
            len(texts - {""}) == 1 and len(self._only_text(level).split()) > 2
        )
        return is_one and (has_more_below or self.across is not None)

    def _is_over_places(self, level: int) -> bool:
        """Whether a row groups the places, as "Abroad" does, or repeats them as codes."""
        if not self.across:
            return False
        pairs = {
            (self.across.texts[line], line.header[level])
            for line in self.lines
            if line in self.regions
        }
        return len(pairs) == len({name for name, _ in pairs})

    @property
    def regions(self) -> frozenset[Line]:
        return self.across.region_set if self.across else frozenset()

    def _names_what_is_counted(self, line: Line) -> bool:
        return self.counted is not None and self.counted.found_in(line.full_title)

    def _is_other_figure(self, line: Line) -> bool:
        """Whether a column's header shows it to be a rate, an error, or a count of other things."""
        rest = self.headers[line].rest
        above = [line.header[level] for level in self.parents]
        if any(vocab.DERIVED.found_in(text) or vocab.says_per_cent(text) for text in above):
            return True
        if self.across:
            is_total = vocab.says_total(self.across.names[line])
            return _NO_COUNT.found_in(rest) or (is_total and any(map(vocab.ABROAD.found_in, above)))
        others = [sense for sense in set(vocab.COUNTED.values()) if sense is not self.counted]
        if self.counted in _ABROAD:
            others.remove(vocab.MIGRANTS)
        else:  # a list of pairs may head its flows "arrivals"
            others = [sense for sense in others if sense not in _ABROAD]
        if self.draft.source.role == "flows" and len(self.lines) == 1:
            others.remove(vocab.POPULATION)  # a census heads its migrants "population"
        texts = [
            rest,
            *(line.header[level] for level in self.levels if not self._names_what_is_counted(line)),
        ]
        is_area = vocab.AREA.found_in(rest) and not vocab.URBAN_OR_RURAL.found_in(rest)
        is_other = any(sense.found_in(text) for sense in others for text in texts)
        if self._names_what_is_counted(line) and rest in vocab.AVERAGE:
            return False  # a year's mean population is a population
        return not line.full_title or _NO_COUNT.found_in(rest) or is_area or is_other

    def likeliest(self) -> Group:
        """The columns of counts: the best by their words, else a total, else parts to add up."""
        groups: dict[str, Group] = defaultdict(list)
        for line in self.lines:
            if not self._is_other_figure(line):
                groups[self.headers[line].rest].append(line)
        if not groups:
            return self._last_resort()
        ranked = sorted(groups.values(), key=self._merit, reverse=True)
        self.draft.alternatives += map(self._answer, ranked[1:_MOST_OFFERED])
        best = self._merit(ranked[0])
        # With no header that names a total or what is counted, more columns make no group better.
        rivals = [group for group in ranked if self._merit(group) == best or not any(best[:2])]
        if len(rivals) == 1:
            return self._without_twins(ranked[0])
        rivals = self._totals_by_level(rivals)
        if total := rivals[0] if len(rivals) == 1 else total_among(rivals):
            return self._without_twins(total)
        if self._are_parts(rivals):
            return [line for group in rivals for line in group]
        raise self._which(rivals)

    def take_rates(self) -> None:
        """One measure is the count. Several, each in a column of its own, stay as attributes."""
        groups: dict[str, Group] = defaultdict(list)
        for line in self.lines:
            if line.full_title and self.draft.has_figures([line]).any():
                groups[self.headers[line].rest].append(line)
        if not groups:
            raise _no_counts(self.draft)
        if len(groups) == 1:
            self.take(*groups.values(), is_given=True)
        elif self.across or len(self.levels) > 1 or not self.draft.lines_that(AGE):
            answers = [self._answer(group) for group in groups.values()][:_MOST_OFFERED]
            text = said("planning_which_rate", place=self.draft.where, names=listed(groups))
            raise doubt(self.draft.source, text, answers)

    def _totals_by_level(self, groups: list[Group]) -> list[Group]:
        """Narrow the groups to the total of each row, where a header has several rows."""
        levels = sorted({level for group in groups for level in self.headers[group[0]].rests})
        for level in levels if len(levels) > 1 else ():
            by_label: dict[str, Group] = defaultdict(list)
            for group in groups:
                by_label[self.headers[group[0]].rests.get(level, "")] += group
            if len(by_label) > 2 and (total := total_among(list(by_label.values()))):
                groups = [group for group in groups if group[0] in total]
        return groups

    def _last_resort(self) -> Group:
        """The columns to take when every header names something other than a count."""
        shares = [line for line in self.lines if self.headers[line].rest in vocab.SHARE]
        if self.draft.source.role in ("migrants", "durations") and shares:
            self.draft.is_of_shares = True
            return shares
        if len(self.lines) == 1 and vocab.OTHER_THINGS.is_all_of(self.lines[0].full_title):
            return self.lines  # it is all there is, and a warning says what it is
        raise _no_counts(self.draft)

    def _merit(self, group: Group) -> tuple[bool, bool, int]:
        """Rank a group: is it of everyone, does it name what is counted, how detailed is it?"""
        rest = self.headers[group[0]].rest
        is_named = any(map(self._names_what_is_counted, group))
        distinct = len({self.headers[line].key for line in group})
        is_part = vocab.URBAN_OR_RURAL.found_in(rest)
        is_whole = not rest or (is_named and distinct > 2 and not is_part)
        return is_whole, is_named and not is_part, distinct

    def _are_parts(self, groups: list[Group]) -> bool:
        """Whether groups add up: urban and rural, or the classes under "Nationality"."""
        rests = [self.headers[group[0]].rest for group in groups]
        is_headed_so = any(vocab.CATEGORY.is_all_of(text) for text in self.draft.spans)
        return is_headed_so or all(vocab.URBAN_OR_RURAL.is_all_of(rest) for rest in rests)

    def _slot(self, line: Line) -> tuple[object, ...]:
        """What a column counts. Two columns in one slot are rivals, or parts."""
        if self.across is None:
            return self.headers[line].key
        place = self.across.texts[line].replace(self.across.rests.get(line, ""), "", 1)
        return place.strip(), self.headers[line].key

    def _without_twins(self, group: Group) -> Group:
        """One column for each slot. Twins are columns whose headers say the same."""
        slots: dict[tuple[object, ...], Group] = defaultdict(list)
        for line in group:
            slots[self._slot(line)].append(line)
        return [self._one_of(twins) for twins in slots.values()]

    def _one_of(self, twins: Group) -> Line:
        """The twin to read: a full one that is a copy of the others, or their total. Else ask."""
        if len(twins) == 1:
            return twins[0]
        known = {line: int(np.isfinite(line.figures).sum()) for line in twins}
        twins = [line for line in twins if known[line] >= max(known.values()) / 2]
        twins = [line for line in twins if self._names_what_is_counted(line)] or twins
        if all(np.array_equal(line.figures, twins[0].figures, equal_nan=True) for line in twins):
            return twins[0]
        if total := total_among([[line] for line in twins]):
            return total[0]
        largest = max(twins, key=lambda line: float(np.nansum(line.figures)))
        if self.across and self.across.names[twins[0]] in vocab.TOTAL:
            return largest
        if [line for line in twins if vocab.TOTAL.found_in(line.full_title)] == [largest]:
            return largest
        raise self._which([[line] for line in twins], is_among_twins=True)

    def _answer(self, group: Group) -> Answer:
        if len(group) == 1 and not self.across:
            return Answer("columns.value", group[0].name)
        return Answer(
            "columns.value", written_runs((line.column or 0 for line in group), column_letters)
        )

    def _which(self, groups: list[Group], *, is_among_twins: bool = False) -> DoubtError:
        """The question of which group holds the counts. Adding them all is one of its answers."""
        titles = [self.headers[g[0]].rest if len(g) > 1 else g[0].full_title for g in groups]
        if is_among_twins:
            groups = self._with_their_kin(groups)
        answers = [self._answer(group) for group in groups[:_MOST_OFFERED]]
        # Headers that differ only in a number, as "v1" and "v2" do, are not offered for adding.
        is_numbered = len({"".join(filter(str.isalpha, fold(title))) for title in titles}) == 1
        if len(groups) <= _MOST_OFFERED and not is_numbered:
            answers.append(self._answer([line for group in groups for line in group]))
        where = [
            f"'{title}' ({column_letters(g[0].column or 0)})"
            for title, g in zip(titles, groups, strict=True)
        ]
        return doubt(
            self.draft.source,
            said("which_counts", place=self.draft.where, columns=listed(where)),
            answers,
            is_open_to_evidence=True,
        )

    def _with_their_kin(self, twins: list[Group]) -> list[Group]:
        """Sets of columns to offer: the first twin of every slot, then the second, and so on."""
        rest = self.headers[twins[0][0]].rest
        slots: dict[tuple[object, ...], Group] = defaultdict(list)
        for line in self.lines:
            if self.headers[line].rest == rest and not self._is_other_figure(line):
                slots[self._slot(line)].append(line)
        return [
            [slot[min(at, len(slot) - 1)] for slot in slots.values()] for at in range(len(twins))
        ]

    def take_totals(self, measures: dict[Line, str]) -> None:
        """Take the columns of arrivals and departures. Of twins, only their total will do."""
        slots: dict[tuple[object, ...], Group] = defaultdict(list)
        for line, measure in measures.items():
            slots[measure, self._slot(line)].append(line)
        chosen = []
        for lines in slots.values():
            whole = lines if len(lines) == 1 else total_among([[line] for line in lines])
            if whole:
                chosen.append(whole[0])
            elif measures[lines[0]] != PEOPLE:
                titles = listed(repr(line.full_title) for line in lines)
                raise InputError(said("totals_twice", place=self.draft.where, titles=titles))
        self.take(chosen, is_given=True, may_add=False)
        for line in chosen:
            line.role = Role.of(measures[line])

    def take(self, chosen: Group, *, is_given: bool, may_add: bool = True) -> None:
        """Make these columns the counts, and give the rows of their header their roles."""
        draft = self.draft
        parts: dict[int, set[str]] = defaultdict(set)  # what each row of the header gives
        for line in chosen:
            line.role = Role.of(COUNT)
            header = self.headers[line]
            for name, level in header.levels.items():
                parts[level].add(name if name in DIMENSIONS else PERIOD)  # or a part of a year
            for dimension, text, meaning in header.respelt:
                draft.read_as[dimension][text] = meaning
        if may_add and len({self._slot(line) for line in chosen}) < len(chosen):
            self._add_up(chosen, parts)
        for level, names in parts.items():
            row = draft.block.header_rows[level]
            of_regions = draft.row_roles[row].parts if draft.row_roles[row].axis else ()
            own = (part for part in (*DIMENSIONS, ADD) if part in names)
            draft.row_roles[row] = Role.of(*of_regions, *own)
        given = {name for names in parts.values() for name in names}
        for dimension in given & set(DIMENSIONS):
            labels = {self.headers[line].facets.get(dimension, vocab.ALL) for line in chosen}
            draft.labels_by_part[dimension] = labels
        self._take_parents(chosen)
        draft.counted = self.headers[chosen[0]].rest
        is_named = self._names_what_is_counted(chosen[0])
        draft.is_count_named = is_given or not draft.counted or is_named
        is_length = draft.source.role == "distances" and kilometres_in(draft.counted, [])
        if not (
            draft.is_count_named or draft.is_of_shares or is_length or self.across or ADD in given
        ):
            draft.note("column_taken", column=chosen[0].full_title, warning=True)

    def _add_up(self, chosen: Group, parts: dict[int, set[str]]) -> None:
        """Mark the rows of the header in which the columns differ as giving parts to add."""
        levels = sorted({level for line in chosen for level in self.headers[line].rests})
        differing = [
            at for at in levels if len({self.headers[x].rests.get(at) for x in chosen}) > 1
        ]
        for level in differing or self.levels[-1:]:
            parts[level].add(ADD)
        names = dict.fromkeys(self.headers[line].rest or line.title for line in chosen)
        self.draft.note("columns_added", columns=list(names))

    def _take_parents(self, chosen: Group) -> None:
        """Keep a row that puts a few of the places under "Abroad", as their parent."""
        if not self.across:
            return
        header_rows, roles = self.draft.block.header_rows, self.draft.row_roles
        axis = roles[header_rows[self.across.levels[-1]]].axis
        for level in self.parents:
            is_abroad = [vocab.ABROAD.found_in(line.header[level]) for line in chosen]
            is_free = HEADER in roles[header_rows[level]] and level < self.across.levels[0]
            if is_free and any(is_abroad) and sum(is_abroad) < len(chosen) / 2:
                roles[header_rows[level]] = Role.of(f"parent of {axis}")
