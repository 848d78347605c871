"""Match labels to regions that lie in provinces, and so may have namesakes."""

import re
from collections import Counter
from collections.abc import Mapping

import pandas as pd

from geodemog.geo.names import Gazetteer, Match, name_key, unglued

_NAME_AND_PARENT = re.compile(r"(.+)(?:[,،] ?| - | ?\()([^(),،]+)\)?")


class DistrictGazetteer(Gazetteer):
    """A gazetteer that also knows "Hillsborough, Florida" and "Cacoal (RO)", by any names."""

    def __init__(self, provinces: Gazetteer, province_of: Mapping[str, str]) -> None:
        super().__init__()
        self.provinces, self._province_of = provinces, province_of
        self._within: dict[str, Gazetteer] = {}

    def match_within(self, name: str, province: str) -> Match | None:
        """The district of that name in the province of that code."""
        if province not in self._within:
            self._within[province] = siblings = Gazetteer()
            for code, names in self.names.items():
                if self._province_of[code] == province:
                    siblings.add(code, names)
        return self._within[province].match(name)

    def is_shared(self, label: str) -> bool:
        """Whether a label is the name of several districts."""
        return any(len(self.bearers(form)) > 1 for form in (label, *unglued(label)))

    def _match(self, label: str) -> Match | None:
        parts = None if name_key(label) in self._full else _NAME_AND_PARENT.fullmatch(label)
        if parts and (province := self.provinces.match(parts[2].strip())):
            found = self.match_within(parts[1].strip(), province.code)
            if found or province.how != "number":
                return found
        return super()._match(label)


def told_apart(names: pd.Series, provinces: pd.Series) -> pd.Series:
    """Add its province's name to each name that repeats, and then its code if need be."""
    comma = "، " if names.str.contains("[\u0600-\u06ff]").any() else ", "
    names = names.mask(_repeats(names), names + comma + provinces)
    return names.mask(_repeats(names), names + " (" + names.index + ")")


def _repeats(names: pd.Series) -> list[bool]:
    keys = [name_key(name) for name in names.tolist()]
    counts = Counter(keys)
    return [bool(key) and counts[key] > 1 for key in keys]
