"""The user's own boundaries or points: find the key column, and borrow names from the atlas."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geodemog import vocabulary
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.geo import atlas
from geodemog.geo.geography import Geography
from geodemog.geo.names import Gazetteer, name_key
from geodemog.geo.points import left_at_zero, lie_far_outside, people_points
from geodemog.geo.vectors import Features
from geodemog.language import Note
from geodemog.vocabulary.senses import Sense
from geodemog.vocabulary.text import plain, words

# A word among a name's digits, as in "District 1" or "第1区", but not in "R01" or "EGY.1_1".
_WORD_OF_A_NAME = re.compile(r"(?<!\S)[^\W\d_]{3,}(?!\S)|(?![A-Za-z])[^\W\d_]")


class _CoordinateTitles:
    """The titles of a coordinate. In a boundary file, unlike other tables, x and y are such."""

    def __init__(self, sense: Sense, letter: str) -> None:
        self.sense, self.letter = sense, letter

    def __contains__(self, title: str) -> bool:
        return words(title) == (self.letter,) or title in self.sense

    def column_of(self, table: pd.DataFrame) -> str | None:
        """A column titled in words is preferred, as x and y are often metres."""
        titles = [title for title in table if str(title) in self]
        return min(titles, key=lambda title: str(title) not in self.sense, default=None)


LONGITUDE = _CoordinateTitles(vocabulary.LONGITUDE, "x")
LATITUDE = _CoordinateTitles(vocabulary.LATITUDE, "y")


def _text(cell: object) -> str:
    if not isinstance(cell, str | int | float) or pd.isna(cell):
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else plain(str(cell))


def _looks_like_a_name(cell: str) -> bool:
    if any(map(str.isdigit, cell)):
        return _WORD_OF_A_NAME.search(cell) is not None
    return not (cell.isupper() and len(cell) < 7)


def _agreed_by_parts(table: pd.DataFrame) -> pd.DataFrame:
    """One row a code. Where a code's shapes differ in a column, no value is that of the whole."""
    first = table[~table.index.duplicated()]
    if len(first) == len(table):
        return first
    texts = table.astype(str).where(table.notna())  # a cell may be a list, which has no hash
    return first.mask(texts.groupby(level=0, sort=False).nunique() > 1)


class BoundaryFile:
    """Shapes whose key column is not known until the data have been read."""

    def __init__(self, features: Features, name: str, short_name: str) -> None:
        self.features, self.name, self.short_name = features, name, short_name
        self.columns = {
            str(title): [_text(cell) for cell in cells.tolist()]
            for title, cells in features.table.items()
            if not pd.api.types.is_float_dtype(cells) or (cells.dropna() % 1 == 0).all()
        }
        self.columns = {title: cells for title, cells in self.columns.items() if any(cells)}
        if not self.columns:
            raise InputError(said("no_key_column", name=name))

    @cached_property
    def _numbered(self) -> set[str]:
        return {t for t, cells in self.columns.items() if all(c.isdigit() or not c for c in cells)}

    def _is_numbers(self, title: str) -> bool:
        return title in self._numbered

    @cached_property
    def _named(self) -> set[str]:
        return {
            title
            for title, cells in self.columns.items()
            if sum(map(_looks_like_a_name, cells)) > len(cells) / 2
            or (title in vocabulary.NAME and not self._is_numbers(title))
        }

    def _is_names(self, title: str) -> bool:
        return title in self._named

    @cached_property
    def _namesakes(self) -> dict[str, dict[str, dict[int, str]]]:
        """As "Ash, North", each row that shares its name, by name column and other text column."""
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
        same: dict[int, str] = {}
        if len(shapes) <= 2 * len(rows):
            gazetteer = atlas.gazetteer_of(rows)
            for title in filter(self._is_names, self.columns):
                for at, cell in enumerate(self.columns[title]):
                    if match := gazetteer.match(cell):
                        same.setdefault(at, match.code)
        is_same_level = len(set(same.values())) > max(len(shapes), len(rows)) / 2
        return country, rows.set_index("code"), same if is_same_level else {}

    def _gazetteer(self, codes: list[str], titles: list[str]) -> Gazetteer:
        _, rows, same = self._atlas_rows
        gazetteer = Gazetteer()
        for at, code in enumerate(codes):
            names = [self.columns[title][at] for title in titles]
            other_codes: list[str] = []
            if at in same and any(not self._is_numbers(t) for t in titles):
                aliases, other_codes = atlas.names_and_codes(same[at], rows.at[same[at], "aliases"])
                names += [*rows.loc[same[at], atlas.NAME_COLUMNS], *aliases, same[at]]
            names += [name for title in titles for name in self._with_parents(title, at)]
            if code:
                gazetteer.add(
                    code, [name for name in names if not name.isdigit()], other_codes=other_codes
                )
        return gazetteer

    @cached_property
    def _by_column(self) -> dict[str, Gazetteer]:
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
        size = len(self.features.shapes)

        def merit(title: str) -> tuple[float, ...]:
            matches = list(filter(None, map(self._by_column[title].match, labels)))
            own = set(self.columns[title])
            return (
                len({match.code for match in matches}) * (0.5 if self._is_numbers(title) else 1),
                len(own) == size,
                sum(label in own for label in labels),
                sum(
                    label[:1].isascii() == match.code[:1].isascii()
                    for label, match in zip(labels, matches, strict=False)
                ),
                not labels and title.casefold() in ("id", "code"),
                not self._is_numbers(title),
            )

        ranked = sorted(
            self._by_column or self.columns, key=merit if self._by_column else len, reverse=True
        )
        # A primary key often just counts rows, so it fits any small numbers. It is a last resort.
        primary = self.features.primary_key
        others = [title for title in ranked if title != primary]
        if primary in self._by_column and others:
            is_needed = merit(primary)[0] > 2 * merit(others[0])[0]
            ranked = [primary] if is_needed else others
        if (
            len(ranked) > 1
            and all(map(self._is_numbers, ranked[:2]))
            and merit(ranked[0])[0] == merit(ranked[1])[0] > 0
        ):
            first, second = (
                [cell.lstrip("0") for cell in self.columns[title]] for title in ranked[:2]
            )
            is_exact = [
                all(label in self.columns[title] for label in labels) for title in ranked[:2]
            ]
            if first != second and not (
                is_exact[0] and any(label.startswith("0") for label in labels)
            ):
                raise InputError(
                    said(
                        "two_key_columns",
                        file=self.name,
                        first=ranked[0],
                        second=ranked[1],
                        line='key = "..."',
                        table="[boundaries]",
                        study="study.toml",
                    )
                )
        return ranked[0]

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
        named = sorted(
            filter(self._is_names, titles),
            key=lambda t: (t != key, not vocabulary.NAME.found_in(t)),
        )
        distinct = [t for t in named if len(set(self.columns[t])) > len(set(codes)) / 2]
        name = name or (distinct[0] if distinct else key)
        regions = pd.DataFrame(
            {"name": codes if name == key else self.columns[name], "outline_wrong": False},
            index=pd.Index(codes, name="code"),
        )
        regions["name"] = regions["name"].where(regions["name"] != "", regions.index)
        country, rows, same = self._atlas_rows
        for column in atlas.NAME_COLUMNS if same else []:
            regions[column] = [
                rows.at[same[at], column] if at in same else "" for at in range(len(codes))
            ]
        if "name_en" in regions and regions["name"].map(str.isascii).all():
            regions["name_en"] = regions["name"]
        notes = list(self.features.notes)

        def note(what: str, codes: list[str]) -> None:
            if codes:
                values = {"file": self.short_name, "regions": codes, "count": len(codes)}
                notes.append(Note(f"note.{what}", values))

        note("repaired", [codes[at] for at in self.features.repaired if codes[at]])
        note("shapes.cut", [codes[at] for at in self.features.cut if codes[at]])
        note("no_area", [codes[at] for at in self.features.without_area if codes[at]])
        regions["outline_wrong"] = np.isin(np.arange(len(codes)), self.features.without_area)
        regions = self._placed(regions, note)
        attributes = self.features.table.set_axis(codes)
        if (primary := self.features.primary_key) and key != primary:
            attributes = attributes.drop(columns=primary)
        elif key == primary and codes == [str(row + 1) for row in range(len(codes))]:
            values = {"file": self.short_name, "column": key}
            notes.append(Note("note.shapes.row_numbers", values, warning=True))
        attributes = _agreed_by_parts(attributes).reindex(regions.index)
        choices = {**self.features.choices, "key": key, "name": name, "regions": len(regions)}
        gazetteer = self._gazetteer([c if c in regions.index else "" for c in codes], titles)
        if not drop_unmatched and (lost := set(codes) - set(regions.index) - {""}):
            unmatched = [label for label in labels if not gazetteer.recognise(label)]
            self._refuse_shapeless(codes, titles, lost, unmatched)
        return Geography(regions, gazetteer, country, False, attributes, choices, notes)

    def _refuse_shapeless(
        self, codes: list[str], titles: list[str], lost: set[str], labels: list[str]
    ) -> None:
        """Otherwise such a label would be reported as a misspelling of some other region."""
        features = self._gazetteer(codes, titles)
        named = [x for x in labels if (match := features.match(x)) and match.code in lost]
        zeros = {code for code, is_zero in zip(codes, self._at_zero, strict=True) if is_zero}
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

    @cached_property
    def _at_zero(self) -> NDArray[np.bool_]:
        """Which shapes are points that were left at 0,0."""
        bounds = shapely.bounds(self.features.shapes)
        return left_at_zero(bounds[:, :2]) & left_at_zero(bounds[:, 2:])

    def _placed(
        self, regions: pd.DataFrame, note: Callable[[str, list[str]], None]
    ) -> pd.DataFrame:
        """One row a code, with its outline and its point."""
        shapes, table = self.features.shapes, self.features.table
        is_points = bool((shapely.get_dimensions(shapes) < 2).all())
        regions = regions.assign(outline=shapes, longitude=np.nan, latitude=np.nan)
        for column, titles in (("longitude", LONGITUDE), ("latitude", LATITUDE)):
            if (title := titles.column_of(table)) is not None:
                regions[column] = pd.to_numeric(table[title], errors="coerce").to_numpy(float)
        usable = ~shapely.is_missing(shapes) & ~shapely.is_empty(shapes) & (regions.index != "")
        usable &= is_points or shapely.get_dimensions(shapes) == 2
        note(
            "shapeless",
            [code or f"#{at + 1}" for at, code in enumerate(regions.index) if not usable[at]],
        )
        note("shapes.at_zero", regions.index[usable & self._at_zero].tolist())
        regions = regions[usable & ~self._at_zero]
        if regions.empty:
            raise InputError(said("no_usable_shapes", file=self.name))
        repeated = regions.index[regions.index.duplicated()].unique().tolist()
        if repeated and is_points:
            raise InputError(said("several_points", file=self.name, regions=listed(repeated)))
        note("dissolved", repeated)
        joined = {
            code: shapely.union_all(regions.loc[code, "outline"].to_numpy()) for code in repeated
        }
        where = ["longitude", "latitude"]
        points = _agreed_by_parts(regions[where])
        regions = regions[~regions.index.duplicated()].assign(**points)
        regions["outline"] = [joined.get(code, shape) for code, shape in regions["outline"].items()]
        if is_points:
            regions[where] = shapely.get_coordinates(
                shapely.centroid(regions.pop("outline").to_numpy())
            )
            return regions
        is_given = regions[where].notna().all(axis=1).to_numpy()
        is_far = lie_far_outside(regions[where].to_numpy(), regions["outline"].to_numpy())
        if is_far.sum() > is_given.sum() / 2:  # the columns mean something else; the rest is chance
            is_far = is_given
        note("shapes.far_points", regions.index[is_far].tolist())
        regions.loc[is_far, where] = np.nan
        if (unplaced := regions[where].isna().any(axis=1)).any():
            regions.loc[unplaced, where] = people_points(
                regions.loc[unplaced, "outline"].to_numpy()
            )
        return regions
