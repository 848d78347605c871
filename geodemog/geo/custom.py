"""The user's own boundaries or points: find the key column, and borrow names from the atlas."""

import re
from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from geodemog import vocabulary
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.geo import atlas
from geodemog.geo.geography import Geography
from geodemog.geo.names import Gazetteer, name_key
from geodemog.geo.placing import agreed_by_parts, are_at_zero, placed
from geodemog.geo.vectors import Features
from geodemog.language import Note
from geodemog.vocabulary.text import plain

# A word among a name's digits, as in "District 1" or "第1区", but not in "R01" or "EGY.1_1".
_WORD_OF_A_NAME = re.compile(r"(?<!\S)[^\W\d_]{3,}(?!\S)|(?![A-Za-z])[^\W\d_]")


def _text(cell: object) -> str:
    if not isinstance(cell, str | int | float) or pd.isna(cell):
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else plain(str(cell))


def _looks_like_a_name(cell: str) -> bool:
    if any(map(str.isdigit, cell)):
        return _WORD_OF_A_NAME.search(cell) is not None
    return not (cell.isupper() and len(cell) < 7)


class _Merit(NamedTuple):
    """How well a column suits the labels as a key. Each field only breaks ties in those above."""

    regions_matched: float
    is_unique: bool
    exact_labels: int
    same_script: int
    is_titled_as_key: bool  # counts only where there are no labels to go by
    is_text: bool


class BoundaryFile:
    """Shapes whose key column is not known until the data have been read."""

    def __init__(self, features: Features, name: str, short_name: str) -> None:
        self.features, self.name, self.short_name = features, name, short_name
        # The columns that could be keys or names, as text. Decimals are measurements.
        self.columns = {
            str(title): [_text(cell) for cell in cells.tolist()]
            for title, cells in features.table.items()
            if not pd.api.types.is_float_dtype(cells) or (cells.dropna() % 1 == 0).all()
        }
        self.columns = {title: cells for title, cells in self.columns.items() if any(cells)}
        if not self.columns:
            raise InputError(said("no_key_column", name=name))

    @cached_property
    def _number_columns(self) -> set[str]:
        return {t for t, cells in self.columns.items() if all(c.isdigit() or not c for c in cells)}

    def _is_numbers(self, title: str) -> bool:
        return title in self._number_columns

    @cached_property
    def _name_columns(self) -> set[str]:
        return {
            title
            for title, cells in self.columns.items()
            if sum(map(_looks_like_a_name, cells)) > len(cells) / 2
            or (title in vocabulary.NAME and not self._is_numbers(title))
        }

    def _is_names(self, title: str) -> bool:
        return title in self._name_columns

    @cached_property
    def _namesakes(self) -> dict[str, dict[str, dict[int, str]]]:
        """Fuller names for the rows that share a name, such as "Ash, North".

        They are by the column of names, then by the other column of text, then by row.
        """
        found: dict[str, dict[str, dict[int, str]]] = {}
        for title in filter(self._is_names, self.columns):
            names = self.columns[title]
            bearers = Counter(map(name_key, names))
            if len(bearers) * 3 < len(names):  # a column of parents, not of the shapes' own names
                continue
            rows = [at for at, name in enumerate(names) if name and bearers[name_key(name)] > 1]
            found[title] = {
                other: {at: f"{names[at]}, {cells[at]}" for at in rows if cells[at]}
                for other, cells in self.columns.items()
                if rows and other != title and not self._is_numbers(other)
            }
        return found

    def _with_parents(self, title: str, row: int) -> list[str]:
        return [names[row] for names in self._namesakes.get(title, {}).values() if row in names]

    def _codes(self, key: str, labels: list[str]) -> list[str]:
        """The key column. Shapes of one name are one region, unless the data tell them apart."""
        codes, most_matched = self.columns[key], 0
        for full_names in self._namesakes.get(key, {}).values():
            gazetteer = Gazetteer()
            for at, full_name in full_names.items():
                gazetteer.add(full_name, [full_name, self.columns[key][at]])
            matched = {match.code for match in map(gazetteer.match, labels) if match}
            # A bare name matches only where this column is the same for all its shapes.
            matched -= {m.code for m in map(gazetteer.match, set(self.columns[key])) if m}
            if len(matched) > most_matched:
                most_matched = len(matched)
                codes = [full_names.get(at, code) for at, code in enumerate(self.columns[key])]
        return codes

    @cached_property
    def _atlas_rows(self) -> tuple[str | None, pd.DataFrame, dict[int, str]]:
        """The country, its provinces, and which of them each shape is by name."""
        shapes = self.features.shapes
        country = atlas.country_of_shapes(shapes)
        if country is None:
            return None, pd.DataFrame(), {}
        if len(shapes) > 500:  # no country has half as many provinces
            return country, pd.DataFrame(), {}
        rows = atlas.provinces(country, ["code", *atlas.NAME_COLUMNS, "aliases"])
        province_of: dict[int, str] = {}
        if len(shapes) <= 2 * len(rows):  # with more, they are districts
            gazetteer = atlas.gazetteer_of(rows)
            for title in filter(self._is_names, self.columns):
                for at, cell in enumerate(self.columns[title]):
                    if match := gazetteer.match(cell):
                        province_of.setdefault(at, match.code)
        is_same_level = len(set(province_of.values())) > max(len(shapes), len(rows)) / 2
        return country, rows.set_index("code"), province_of if is_same_level else {}

    def _gazetteer(self, codes: list[str], titles: list[str]) -> Gazetteer:
        """The shapes under these codes, named by the columns `titles` and by the atlas."""
        _, rows, province_of = self._atlas_rows
        gazetteer = Gazetteer()
        for at, code in enumerate(codes):
            names = [self.columns[title][at] for title in titles]
            other_codes: list[str] = []
            if at in province_of and any(not self._is_numbers(t) for t in titles):
                aliases, other_codes = atlas.names_and_codes(
                    province_of[at], rows.at[province_of[at], "aliases"]
                )
                names += [*rows.loc[province_of[at], atlas.NAME_COLUMNS], *aliases, province_of[at]]
            names += [name for title in titles for name in self._with_parents(title, at)]
            if code:
                gazetteer.add(
                    code, [name for name in names if not name.isdigit()], other_codes=other_codes
                )
        return gazetteer

    @cached_property
    def _by_column(self) -> dict[str, Gazetteer]:
        """A gazetteer for each column that could be the key: one that tells shapes apart."""
        most = max(len(set(cells)) for cells in self.columns.values())
        return {
            title: self._gazetteer(cells, [title] if self._is_names(title) else [])
            for title, cells in self.columns.items()
            if len(set(cells)) > min(1, most - 1)
        }

    def code_of(self, label: str) -> str | None:
        """The region that a label is by any column. Bare numbers are too easily something else."""
        named = (found for title, found in self._by_column.items() if not self._is_numbers(title))
        return next((match.code for found in named if (match := found.match(label))), None)

    def find_key(self, labels: list[str]) -> str:
        """The column that matches most labels: names before bare numbers."""
        if not self._by_column:
            return max(self.columns, key=len)
        merits = {title: self._merit(title, labels) for title in self._by_column}
        ranked = sorted(merits, key=lambda title: merits[title], reverse=True)
        matched = {title: merit.regions_matched for title, merit in merits.items()}
        # A primary key often just counts rows, so it fits any small numbers. It is a last resort.
        primary = self.features.primary_key
        others = [title for title in ranked if title != primary]
        if primary in matched and others:
            ranked = [primary] if matched[primary] > 2 * matched[others[0]] else others
        if len(ranked) > 1 and matched[ranked[0]] == matched[ranked[1]] > 0:
            self._refuse_rival_numbers(ranked[0], ranked[1], labels)
        return ranked[0]

    def _merit(self, title: str, labels: list[str]) -> _Merit:
        matches = list(filter(None, map(self._by_column[title].match, labels)))
        cells, is_numbers = set(self.columns[title]), self._is_numbers(title)
        return _Merit(
            regions_matched=len({match.code for match in matches}) * (0.5 if is_numbers else 1),
            is_unique=len(cells) == len(self.features.shapes),
            exact_labels=sum(label in cells for label in labels),
            same_script=sum(
                label[:1].isascii() == match.code[:1].isascii()
                for label, match in zip(labels, matches, strict=False)
            ),
            is_titled_as_key=not labels and title.casefold() in ("id", "code"),
            is_text=not is_numbers,
        )

    def _refuse_rival_numbers(self, best: str, rival: str, labels: list[str]) -> None:
        """Two columns that number the shapes differently and fit alike are the user's choice."""
        if not (self._is_numbers(best) and self._is_numbers(rival)):
            return
        first, second = ([cell.lstrip("0") for cell in self.columns[t]] for t in (best, rival))
        has_leading_zeros = any(label.startswith("0") for label in labels)
        is_told_by_zeros = has_leading_zeros and set(labels) <= set(self.columns[best])
        if first != second and not is_told_by_zeros:
            raise InputError(
                said(
                    "two_key_columns",
                    file=self.name,
                    first=best,
                    second=rival,
                    line='key = "..."',
                    table="[boundaries]",
                    study="study.toml",
                )
            )

    def geography(
        self, labels: list[str], key: str | None, name: str | None, *, drop_unmatched: bool = False
    ) -> Geography:
        """The regions, keyed to suit the data's `labels` unless `key` names the column.

        A label whose feature has no shape is a fault, unless `drop_unmatched` is set.
        """
        for title in filter(None, (key, name)):
            if title not in self.columns:
                raise InputError(
                    said(
                        "no_boundary_column",
                        file=self.name,
                        title=title,
                        columns=listed(self.columns, 20),
                    )
                )
        key = key or self.find_key(labels)
        codes = self._codes(key, labels)
        titles = [title for title in self._by_column if not self._is_numbers(title)]
        name = name or self._find_name(key, codes, titles)
        notes = list(self.features.notes)

        def note(what: str, codes: list[str]) -> None:
            if codes:
                values = {"file": self.short_name, "regions": codes, "count": len(codes)}
                notes.append(Note(f"note.{what}", values))

        note("repaired", [codes[at] for at in self.features.repaired if codes[at]])
        note("shapes.cut", [codes[at] for at in self.features.cut if codes[at]])
        note("no_area", [codes[at] for at in self.features.without_area if codes[at]])
        regions = placed(self._named_shapes(codes, key, name), self.features, self.name, note)
        attributes = self.features.table.set_axis(codes)
        if (primary := self.features.primary_key) and key != primary:
            attributes = attributes.drop(columns=primary)
        elif key == primary and codes == [str(row + 1) for row in range(len(codes))]:
            values = {"file": self.short_name, "column": key}
            notes.append(Note("note.shapes.row_numbers", values, warning=True))
        attributes = agreed_by_parts(attributes).reindex(regions.index)
        choices = {**self.features.choices, "key": key, "name": name, "regions": len(regions)}
        gazetteer = self._gazetteer([c if c in regions.index else "" for c in codes], titles)
        if not drop_unmatched and (lost := set(codes) - set(regions.index) - {""}):
            unmatched = [label for label in labels if not gazetteer.recognise(label)]
            self._refuse_shapeless(codes, titles, lost, unmatched)
        country, _, _ = self._atlas_rows
        return Geography(
            regions, gazetteer, country, attributes=attributes, choices=choices, notes=notes
        )

    def _find_name(self, key: str, codes: list[str], titles: list[str]) -> str:
        """The column of names to show: the key if it is one, else one that is titled as a name."""
        named = sorted(
            filter(self._is_names, titles),
            key=lambda title: (title != key, not vocabulary.NAME.found_in(title)),
        )
        # With fewer different names than that, it names the regions' parents.
        fewest = len(set(codes)) / 2
        return next((title for title in named if len(set(self.columns[title])) > fewest), key)

    def _named_shapes(self, codes: list[str], key: str, name: str) -> pd.DataFrame:
        """A row for each shape, with its name, and the atlas's names if it is a province."""
        rows = range(len(codes))
        regions = pd.DataFrame(
            {
                "name": codes if name == key else self.columns[name],
                "outline_wrong": np.isin(rows, self.features.without_area),
            },
            index=pd.Index(codes, name="code"),
        )
        regions["name"] = regions["name"].where(regions["name"] != "", regions.index)
        _, provinces, province_of = self._atlas_rows
        if not province_of:
            return regions
        for column in atlas.NAME_COLUMNS:
            regions[column] = [
                provinces.at[province_of[at], column] if at in province_of else "" for at in rows
            ]
        if regions["name"].map(str.isascii).all():  # the user's own spelling wins
            regions["name_en"] = regions["name"]
        return regions

    def _refuse_shapeless(
        self, codes: list[str], titles: list[str], lost: set[str], labels: list[str]
    ) -> None:
        """Refuse labels of features with no usable shape, lest they pass for misspellings."""
        features = self._gazetteer(codes, titles)
        named = [x for x in labels if (match := features.match(x)) and match.code in lost]
        zeros = {
            code
            for code, is_zero in zip(codes, are_at_zero(self.features.shapes), strict=True)
            if is_zero
        }
        if at_zero := [x for x in named if (match := features.match(x)) and match.code in zeros]:
            raise InputError(
                said(
                    "points_at_zero",
                    file=self.name,
                    regions=listed(at_zero),
                    zero="0,0",
                    flag=f'--name "{at_zero[0]}=ignore"',
                )
            )
        if named:
            raise InputError(
                said(
                    "no_shape",
                    file=self.name,
                    regions=listed(named),
                    flag=f'--name "{named[0]}=ignore"',
                )
            )
