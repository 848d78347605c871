"""Ways to gather regions into groups: the user's, the atlas's, or those that the flows show."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.language import LANGUAGES, Language
from geodemog.study.catalogue import table
from geodemog.study.lacking import in_full
from geodemog.study.selection import Selection
from geodemog.vocabulary.text import fold

PARENT, COMMUNITIES, REGIONS = "parent", "communities", "regions"
MOST_GROUPS_MAPPED = 8
_MOST_OWN_GROUPS = 60  # unless it is asked for, a column with more is taken for remarks or names


@dataclass(frozen=True, eq=False)
class Grouping:
    """`members` has the group of each region with flows, or NaN for none."""

    name: str
    members: pd.Series
    label: Callable[[str, Language], str]
    is_own: bool = False

    def heading(self, group: str, say: Language) -> str:
        """The label where it stands alone: "The Delta"."""
        label = self.label(group, say)
        return label[:1].upper() + label[1:]


def _text_columns(study: Selection) -> list[str]:
    """The titles of the attributes of text, without translations such as `zone_ar`."""
    attributes = study.inputs.attributes
    titles = [t for t in attributes if not pd.api.types.is_numeric_dtype(attributes[t])]
    translations = {f"{title}_{lang}" for title in titles for lang in LANGUAGES}
    return [title for title in titles if title not in translations]


def _own(study: Selection, title: str) -> Grouping:
    """The groups that one of the user's columns gives."""
    rows = study.inputs.attributes.reindex(study.codes).astype(object)
    members = rows[title].map(str, na_action="ignore")

    @cache
    def translations(lang: str) -> dict[Any, Any]:
        column = f"{title}_{lang}"
        return rows[column].dropna().groupby(members).first().to_dict() if column in rows else {}

    def label(group: str, say: Language) -> str:
        return say.own_text(str(translations(say.code).get(group, group)))

    return Grouping(title, members, label, is_own=True)


def _has_parents(study: Selection) -> bool:
    geography = study.inputs.geography
    return bool(geography and len(geography.parents) and not study.inputs.settings.group_by)


def _parents(study: Selection) -> Grouping:
    geography = study.inputs.geography
    assert geography is not None
    parents = geography.parents.fillna("")

    def label(group: str, say: Language) -> str:
        return str(parents.at[group, f"name_{say.code}"] or parents.at[group, "name"])

    return Grouping(PARENT, geography.attributes[PARENT].reindex(study.codes), label)


def _communities(study: Selection) -> Grouping:
    members = table(study, "communities").set_index("code")["community"]
    members = members.reindex(study.codes).astype(str)
    ranked = members[study.busiest.index]

    def label(group: str, say: Language) -> str:
        first, *others = ranked.index[ranked == group]
        if not others:
            return say.region(first)
        return say("exchange.community", first=first, second=others[0])

    return Grouping(COMMUNITIES, members, label)


def _regions(study: Selection) -> Grouping:
    return Grouping(REGIONS, study.codes.to_series(), lambda code, say: say.region(code))


def groupings(study: Selection) -> Iterator[Grouping]:
    """The groupings that gather some regions, the user's first; last, each region by itself."""
    size = len(study.whole_codes)
    for title in _text_columns(study):
        members = (own := _own(study, title)).members
        count, placed = members.nunique(), members.count()
        if 1 < count <= min(_MOST_OWN_GROUPS, 0.6 * placed) and placed >= 0.8 * size:
            yield own
    if _has_parents(study) and 1 < (parents := _parents(study)).members.nunique() < size:
        yield parents
    if study.migrants > 0 and 1 < (found := _communities(study)).members.nunique() < size:
        yield found
    yield _regions(study)


def find_grouping(study: Selection, name: str | None) -> Grouping:
    """By name, or the first. A column of the user's wins over ours of the same name."""
    if name is None:
        return next(groupings(study))
    for title in study.inputs.attributes:
        if fold(title) == fold(name):
            return _own(study, title)
    ours = {PARENT: _parents} if _has_parents(study) else {}
    ours |= {COMMUNITIES: _communities, REGIONS: _regions}
    if fold(name) not in ours:
        names = in_full([*_text_columns(study), *ours])
        raise InputError(said("no_such_grouping", name=name, names=names))
    return ours[fold(name)](study)
