"""What a report is made of, whatever it is written as."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import pandas as pd

from geodemog._feedback.errors import FitError, InputError, UnavailableError
from geodemog.figures import captions
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries import FIGURES
from geodemog.figures.fonts import text_width
from geodemog.figures.views import FAIR
from geodemog.language import Language
from geodemog.report.logo import Logo
from geodemog.study.sampling import SUFFIX
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import MOST_REGIONS_WITH_ZEROS
from geodemog.vocabulary.text import fold

# How a column is shown: decimals such as "0" or "+1", or "region", "period", "text", or a prefix
# of messages such as "model." that its values complete.
Formats = Mapping[str, str]
MOST_ROWS = 60
_ROWS_AT_EACH_END = 15  # of a longer table; the message "table.extremes" states this number


@dataclass(frozen=True)
class Cell:
    text: str
    value: float | None = None
    code: str | None = None


def printed_lines(text: str) -> list[str]:
    """On paper, a cell's margin of error goes under its estimate."""
    return re.split(" (?=±)", text)


@dataclass(frozen=True)
class Listing:
    """A table with its cells formatted."""

    name: str
    title: str
    headers: list[str]
    numeric: list[bool]
    rows: list[list[Cell]]
    note: str = ""

    def column_widths(self, total: float, size: float, padding: float) -> list[float]:
        """Share `total` pixels among the columns, for text of this `size` in pixels.

        Spare room is shared equally. If there is too little, only the columns of text narrow.
        """
        needed = []
        for at, header in enumerate(self.headers):
            cells = (part for row in self.rows for part in printed_lines(row[at].text))
            texts = [*header.split(" "), *cells]
            needed.append(max(text_width(text, size, True) for text in texts) + padding)
        spare = total - sum(needed)
        if spare > 0:
            shares = [1.0] * len(needed)
        else:
            columns = zip(needed, self.numeric, strict=True)
            shares = [0.0 if is_number else width for width, is_number in columns]
        return [
            width + spare * share / (sum(shares) or 1)
            for width, share in zip(needed, shares, strict=True)
        ]


@dataclass(frozen=True)
class Picture:
    name: str
    drawing: Drawing

    @property
    def is_map(self) -> bool:
        figure = self.name.partition("-")[0]
        return any(entry.name == figure and "view" in entry.options for entry in FIGURES)

    @property
    def caption(self) -> tuple[str, str]:
        """The title and subtitle. They identify a figure, as different options can give one."""
        return self.drawing.title, self.drawing.subtitle


Block = str | Listing | Picture


@dataclass(frozen=True)
class KeyNumber:
    value: str
    label: str


@dataclass(frozen=True)
class Story:
    """A finding in words. Its figure is drawn when it is first asked for."""

    headline: str
    sentence: str
    draw: Callable[[], Picture | None] = lambda: None

    @cached_property
    def picture(self) -> Picture | None:
        return self.draw()


@dataclass
class Section:
    """`lead` tells the story and goes into briefs; `detail` is there on demand."""

    key: str
    study: Selection
    say: Language
    heading: str = ""
    findings: list[str] = field(default_factory=list)
    lead: list[Block] = field(default_factory=list)
    detail: list[Block] = field(default_factory=list)
    wording: str = ""  # the key of its name and its method, where that is not `key`
    # The sections of a report share this, so that no figure is made twice.
    drawn: dict[str, list[Block]] = field(default_factory=dict)
    # A brief shows no details but one main table. So it skips them, and only notes in
    # `unmade_listings` how each table would be made.
    is_brief: bool = False
    unmade_listings: list[Callable[[], Listing]] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.say(f"section.{self.wording or self.key}")

    @property
    def is_small(self) -> bool:
        """With more regions, the details that take long are left to `geodemog table`."""
        return len(self.study.regions) <= MOST_REGIONS_WITH_ZEROS

    @contextmanager
    def optional(self) -> Iterator[None]:
        """A part that the inputs may not allow. If a method fails, the data notes say why."""
        try:
            yield
        except UnavailableError:
            pass
        except (FitError, InputError) as error:
            self.study.inputs.note("left_out", section=f"section.{self.key}", reason=str(error))

    def figure(self, name: str, **options: Any) -> list[Block]:
        """The figure, or nothing if the inputs do not allow it."""
        label = "-".join([name, *(fold(str(v)).replace(" ", "_") for v in options.values())])
        if "view" in FIGURES.entry(name).options:
            options.setdefault("view", FAIR)
        key = repr((name, sorted(options.items())))
        if key not in self.drawn:
            self.drawn[key] = []
            with self.optional():
                drawing = FIGURES.make(name, self.study, self.say, **options)
                self.drawn[key] = [Picture(label, drawing)]
        return list(self.drawn[key])

    def add_paragraph(self, sentences: Sequence[str]) -> None:
        """Put the sentences in the lead as one paragraph, if there are any."""
        if text := " ".join(sentences):
            self.lead.append(text)

    def add_detail_figure(self, name: str, **options: Any) -> None:
        if not self.is_brief:
            self.detail += self.figure(name, **options)

    def add_detail_map(self, indicator: str) -> None:
        if not self.is_brief:
            self.detail += self.map_or_ranking(indicator)

    def add_detail_listing(
        self,
        title: str,
        frame: pd.DataFrame,
        formats: Formats,
        basis: str = "flows",
        *,
        when: str | None = None,
    ) -> None:
        """Put a `listing` among the details. A brief makes it later, if it is the main table."""
        make = partial(self.listing, title, frame, formats, basis, when=when)
        if self.is_brief:
            self.unmade_listings.append(make)
        else:
            self.detail.append(make())

    @property
    def takes_offers(self) -> bool:
        """Whether what is given to `offer` would be shown, and so is worth making."""
        return not (self.is_brief and self.lead)

    def offer(self, blocks: list[Block]) -> None:
        """Add the blocks as details, or as the lead if the section has none yet."""
        if self.lead:
            self.detail += blocks
        else:
            self.lead += blocks

    def map_or_ranking(self, indicator: str) -> list[Block]:
        choropleth = self.figure("choropleth", indicator=indicator)
        return choropleth or self.figure("ranking", indicator=indicator)

    def listing(
        self,
        title: str,
        frame: pd.DataFrame,
        formats: Formats,
        basis: str = "flows",
        *,
        when: str | None = None,
    ) -> Listing:
        """Format the columns of `frame` that `formats` names, leaving out the empty ones.

        `title` is a message under "table". The date that follows it is `when` or, by default, the
        study's for this `basis`. A long table keeps only its first and last rows, so sort it first.
        """
        say, notes = self.say, []
        formats = {
            name: spec
            for name, spec in formats.items()
            if name in frame and frame[name].notna().any()
        }
        if len(frame) > MOST_ROWS:
            notes.append(say("table.extremes", count=len(frame)))
            frame = pd.concat([frame.head(_ROWS_AT_EACH_END), frame.tail(_ROWS_AT_EACH_END)])
        if any(_has_margins(frame, name) for name in formats):
            notes += [say("sampling.plus_minus"), captions.margin_note(self.study, say)]
        if when is None:
            when = captions.when(self.study, say, basis)
        columns = [_column(frame, name, spec, say) for name, spec in formats.items()]
        return Listing(
            name=say(f"table.{title}"),
            title=say.joined([say(f"table.{title}"), when]),
            headers=[_header(name, say) for name in formats],
            numeric=[spec[-1].isdigit() or spec == "number" for spec in formats.values()],
            rows=[list(row) for row in zip(*columns, strict=True)],
            note=" ".join(filter(None, notes)),
        )

    def during(self) -> str:
        """Words such as " in 2016", to end a clause with, or nothing if there is no date."""
        when = captions.when(self.study, self.say, "flows", marked=False)
        if not when:
            return ""
        is_date = self.study.period[:1].isdigit() and not self.study.is_lifetime
        return " " + self.say("format.in_period" if is_date else "format.aside", when=when)

    def dated(self, period: str) -> str:
        """Words such as " in 2016" for any `period`, or nothing if it is empty."""
        return " " + self.say("format.in_period", when=self.say.period(period)) if period else ""


def _has_margins(frame: pd.DataFrame, name: str) -> bool:
    return name + SUFFIX in frame and frame[name + SUFFIX].count() > 0


def _column(frame: pd.DataFrame, name: str, spec: str, say: Language) -> list[Cell]:
    """Format one column, with each value's margin of error if the frame has them."""
    cells = list(map(_formatter(spec, say), frame[name].tolist()))
    if not _has_margins(frame, name):
        return cells
    margins = map(_formatter(spec.lstrip("+"), say), frame[name + SUFFIX].tolist())
    return [_with_margin(cell, margin, say) for cell, margin in zip(cells, margins, strict=True)]


def _with_margin(cell: Cell, margin: Cell, say: Language) -> Cell:
    if margin.value is None:
        return cell
    return Cell(say.estimate(cell.text, margin.text), cell.value)


def _header(name: str, say: Language) -> str:
    """A column may be named for a sex or a method. One that has no message keeps its name."""
    keys = [f"{prefix}.{name}" for prefix in ("column", "sex", "forecast", "indirect")]
    text = next((say(key) for key in keys if say.has(key)), name)
    return text if text == name else text[:1].upper() + text[1:]


def _formatter(spec: str, say: Language) -> Callable[[Any], Cell]:
    def cell(value: Any) -> Cell:
        if pd.isna(value):
            return Cell(say("format.missing"))
        if spec == "region":
            return Cell(say.region(value), code=value)
        if spec == "period":
            return Cell(say.period(value))
        if spec.endswith("."):
            return Cell(say(spec + value) if say.has(spec + value) else str(value))
        if spec == "text":
            return Cell(str(value))
        decimals = None if spec == "number" else int(spec)
        return Cell(say.number(value, decimals, signed=spec.startswith("+")), float(value))

    return cell


@dataclass(frozen=True)
class Report:
    """It opens with `headline`, `key_numbers` and `lead`, a figure that no section repeats.

    The first of `findings` is the headline's own sentence. A report with no finding has its title
    as its headline. `cautions` must be seen near the top; `notes` are the rest.
    """

    study: Selection
    say: Language
    title: str
    subtitle: str
    findings: list[str]
    sections: Sequence[Section]
    cautions: list[str]
    notes: list[str]
    sources: list[str]
    methods: list[str]
    introduction: list[str]
    organisation: str
    logo: Logo | None
    region: str | None
    headline: str
    key_numbers: list[KeyNumber]
    lead: Picture | None
    stories: list[Story]

    @property
    def back_matter(self) -> list[tuple[str, list[str]]]:
        """Sources, notes and methods, each under the key of its heading."""
        parts = {"sources": self.sources, "data_notes": self.notes, "methods": self.methods}
        return [(f"report.{key}", items) for key, items in parts.items() if items]
