"""The user's own boundaries or points: find the key column, and borrow names from the atlas."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from geodemog._errors import InputError, listed
from geodemog._text import Terms, plain
from geodemog.geo import atlas
from geodemog.geo.geography import Geography
from geodemog.geo.names import Gazetteer
from geodemog.geo.points import people_points
from geodemog.geo.vectors import Features
from geodemog.language import Note

LONGITUDE = Terms("lon, long, lng, longitude, x, longitud, خط الطول, طول جغرافیایی")
LATITUDE = Terms("lat, latitude, y, latitud, خط العرض, دائرة العرض, عرض جغرافیایی")
_NAME = Terms("name, nom, nombre, label, shapename, الاسم, نام")


def _text(cell: object) -> str:
    if not isinstance(cell, str | int | float) or pd.isna(cell):
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else plain(str(cell))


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
            raise InputError(f"{name} has no column of names or codes to join on. Add one.")

    @cached_property
    def _numbered(self) -> set[str]:
        return {t for t, cells in self.columns.items() if all(c.isdigit() or not c for c in cells)}

    def _is_numbers(self, title: str) -> bool:
        return title in self._numbered

    def _is_names(self, title: str) -> bool:
        cells = self.columns[title]
        return (
            sum(not any(map(str.isdigit, c)) and not (c.isupper() and len(c) < 7) for c in cells)
            > len(cells) / 2
        )

    @cached_property
    def _atlas_rows(self) -> tuple[str | None, pd.DataFrame, dict[int, str]]:
        """The country, its provinces, and which of them each shape is by name."""
        centres = shapely.centroid(self.features.shapes)
        centres = centres[~shapely.is_missing(centres) & ~shapely.is_empty(centres)]
        country = atlas.country_at(shapely.get_x(centres), shapely.get_y(centres))
        if country is None:
            return None, pd.DataFrame(), {}
        if len(centres) > 500:  # no country has half as many provinces
            return country, pd.DataFrame(), {}
        rows = atlas.provinces(country, ["code", *atlas.NAME_COLUMNS, "aliases"])
        same: dict[int, str] = {}
        if len(centres) <= 2 * len(rows):
            gazetteer = atlas.gazetteer_of(rows)
            for title in filter(self._is_names, self.columns):
                for at, cell in enumerate(self.columns[title]):
                    if match := gazetteer.match(cell):
                        same.setdefault(at, match.code)
        is_same_level = len(set(same.values())) > max(len(centres), len(rows)) / 2
        return country, rows.set_index("code"), same if is_same_level else {}

    def _gazetteer(self, codes: list[str], titles: list[str]) -> Gazetteer:
        _, rows, same = self._atlas_rows
        gazetteer = Gazetteer()
        for at, code in enumerate(codes):
            names = [self.columns[title][at] for title in titles]
            if at in same and any(not self._is_numbers(t) for t in titles):
                names += [
                    *rows.loc[same[at], atlas.NAME_COLUMNS],
                    *rows.at[same[at], "aliases"],
                    same[at],
                ]
            if code:
                gazetteer.add(code, [name for name in names if not name.isdigit()])
        return gazetteer

    @cached_property
    def _by_column(self) -> dict[str, Gazetteer]:
        most = max(len(set(cells)) for cells in self.columns.values())
        return {
            title: self._gazetteer(cells, [title] if self._is_names(title) else [])
            for title, cells in self.columns.items()
            if len(set(cells)) > min(1, most - 1)
        }

    def recognise(self, label: str) -> bool:
        """Whether a label is a region by any column. Bare numbers are too easily something else."""
        return any(
            gazetteer.recognise(label)
            for title, gazetteer in self._by_column.items()
            if not self._is_numbers(title)
        )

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
                    f"{self.name}: the data's numbers fit both '{ranked[0]}' and "
                    f"'{ranked[1]}', which "
                    'differ. Set key = "..." under [boundaries] in study.toml, or use names.'
                )
        return ranked[0]

    def geography(self, labels: list[str], key: str | None, name: str | None) -> Geography:
        for title in filter(None, (key, name)):
            if title not in self.columns:
                raise InputError(
                    f"{self.name} has no column '{title}'. Choose among {listed(self.columns, 20)}."
                )
        key = key or self.find_key(labels)
        codes = self.columns[key]
        titles = [title for title in self._by_column if not self._is_numbers(title)]
        named = sorted(
            filter(self._is_names, titles), key=lambda t: (t != key, not _NAME.found_in(t))
        )
        distinct = [t for t in named if len(set(self.columns[t])) > len(set(codes)) / 2]
        name = name or (distinct[0] if distinct else key)
        regions = pd.DataFrame(
            {"name": self.columns[name], "outline_wrong": False}, index=pd.Index(codes, name="code")
        )
        regions["name"] = regions["name"].where(regions["name"] != "", regions.index)
        country, rows, same = self._atlas_rows
        for column in atlas.NAME_COLUMNS if same else []:
            regions[column] = [
                rows.at[same[at], column] if at in same else "" for at in range(len(codes))
            ]
        if "name_en" in regions and regions["name"].map(str.isascii).all():
            regions["name_en"] = regions["name"]
        notes: list[Note] = []

        def note(what: str, codes: list[str]) -> None:
            if codes:
                values = {"file": self.short_name, "regions": codes, "count": len(codes)}
                notes.append(Note(f"note.{what}", values))

        note("repaired", [codes[at] for at in self.features.repaired if codes[at]])
        note("no_area", [codes[at] for at in self.features.without_area if codes[at]])
        regions["outline_wrong"] = np.isin(np.arange(len(codes)), self.features.without_area)
        regions = self._placed(regions, note)
        attributes = self.features.table.set_axis(codes)
        attributes = attributes[~attributes.index.duplicated()].reindex(regions.index)
        choices = {**self.features.choices, "key": key, "name": name, "regions": len(regions)}
        gazetteer = self._gazetteer([c if c in regions.index else "" for c in codes], titles)
        return Geography(regions, gazetteer, country, False, attributes, choices, notes)

    def _placed(
        self, regions: pd.DataFrame, note: Callable[[str, list[str]], None]
    ) -> pd.DataFrame:
        """One row a code, with its outline and its point."""
        shapes, table = self.features.shapes, self.features.table
        is_points = bool((shapely.get_dimensions(shapes) < 2).all())
        regions = regions.assign(outline=shapes, longitude=np.nan, latitude=np.nan)
        for column, terms, limit in (("longitude", LONGITUDE, 360), ("latitude", LATITUDE, 90)):
            for title in [title for title in table if str(title) in terms][:1]:
                given = pd.to_numeric(table[title], errors="coerce")
                regions[column] = given.where(given.abs() <= limit).to_numpy()
        usable = ~shapely.is_missing(shapes) & ~shapely.is_empty(shapes) & (regions.index != "")
        usable &= is_points or shapely.get_dimensions(shapes) == 2
        note(
            "shapeless",
            [code or f"#{at + 1}" for at, code in enumerate(regions.index) if not usable[at]],
        )
        regions = regions[usable]
        if regions.empty:
            raise InputError(f"{self.name} holds no usable shapes. Give the regions' outlines.")
        repeated = regions.index[regions.index.duplicated()].unique().tolist()
        if repeated and is_points:
            raise InputError(
                f"{self.name} has several points for {listed(repeated)}. Keep one each."
            )
        note("dissolved", repeated)
        joined = {
            code: shapely.union_all(regions.loc[code, "outline"].to_numpy()) for code in repeated
        }
        regions = regions[~regions.index.duplicated()].copy()
        regions["outline"] = [joined.get(code, shape) for code, shape in regions["outline"].items()]
        where = ["longitude", "latitude"]
        if is_points:
            regions[where] = shapely.get_coordinates(
                shapely.centroid(regions.pop("outline").to_numpy())
            )
        elif (unplaced := regions[where].isna().any(axis=1)).any():
            regions.loc[unplaced, where] = people_points(
                regions.loc[unplaced, "outline"].to_numpy()
            )
        return regions
