"""Figures of growth, of age and sex, and of net migration estimated from censuses."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog.figures import captions
from geodemog.figures.classes import classify
from geodemog.figures.draw import legends
from geodemog.figures.draw.charts import linear_axis
from geodemog.figures.draw.pyramid import FILLS
from geodemog.figures.draw.pyramid import pyramid as draw_pyramid
from geodemog.figures.draw.rows import GAP, Rows, bars, grid, stacked_bars
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.entries.regions import extremes, shaded_or_ranked
from geodemog.figures.scene import BLUE, INK, ORANGE, RULE, Paint, Panel, Shape, circle
from geodemog.joining.counts import WHOLE
from geodemog.language import Language
from geodemog.population._age_groups import AgeGroups, regrouped
from geodemog.population._arrays import widened
from geodemog.study.catalogue import at_least_one
from geodemog.study.demography import nearest_period, of_place, people_by_age
from geodemog.study.indicators import main_indirect_method
from geodemog.study.lacking import POPULATIONS
from geodemog.study.selection import Selection
from geodemog.study.tables import table
from geodemog.study.tables.distribution import last_two_years
from geodemog.study.tables.growth import given_components

Base = str | int | None
_INPUTS = ("population", "births", "deaths", "life_table")


def pyramid_shares(study: Selection, year: str, region: str) -> pd.DataFrame:
    people = pd.DataFrame(
        {sex: of_place(study, people_by_age(study, year, sex), region).iloc[0] for sex in FILLS}
    )
    if not people.sum(axis=None) > 0:
        raise UnavailableError(said("need_pyramid", region=region))
    return 100 * people / people.sum(axis=None)


@FIGURES.add("pyramid", "ages")
def pyramid(
    study: Selection, say: Language, *, region: str | None = None, base: Base = None
) -> Drawing:
    """People by age and sex: the country at two dates, or a region against the country."""
    code = study.inputs.find_region(region, or_whole=True) if region else WHOLE
    shares, outline = pyramid_shares(study, study.year, code), None
    labels = [say.period(study.year)]
    if code != WHOLE and base is None:
        outline, labels = (
            pyramid_shares(study, study.year, WHOLE),
            [say.region(code), say("figure.country")],
        )
    elif base is not None or study.year != study.years[0]:
        first = last_two_years(study, base)[0]
        if base is not None or len(study.inputs.counts["population"].by_age(first, "male")):
            outline, labels = pyramid_shares(study, first, code), [*labels, say.period(first)]
    keys = [
        legends.swatch(Paint(FILLS["male"]), labels[0]),
        legends.stroke(INK, labels[-1], width=1.1),
    ]
    return Drawing(
        captions.titled(study, say, "figure.pyramid.title", None if code == WHOLE else code),
        say.joined([say("figure.pyramid.units"), say.period(study.year)]),
        lambda width: legends.keys([] if outline is None else keys, width, say).below(
            draw_pyramid(shares, outline, width, say), 4
        ),
        captions.source(study, say, "population"),
        say("figure.pyramid.note"),
    )


def _between(study: Selection, say: Language, base: Base, method: str, *parts: str) -> str:
    """A subtitle: the parts, the two dates that an indirect method compares, and the sex."""
    dates = (
        [study.earlier(base).period, study.period]
        if method == "birthplace"
        else last_two_years(study, base)
    )
    return say.joined([*parts, say.span(dates), captions.sex(study, say)])


@FIGURES.add("indirect", "two censuses")
def indirect(
    study: Selection,
    say: Language,
    *,
    method: str | None = None,
    base: Base = None,
    survival: float | None = None,
    view: str | None = None,
) -> Drawing:
    """A map of net migration estimated from two censuses. The methods share their classes."""
    options = {name: v for name, v in (("base", base), ("survival", survival)) if v is not None}
    name = main_indirect_method(study, **options, **({"method": method} if method else {}))
    found = table(study, "indirect", **options).set_index("code")
    rates = found.loc[found["method"] == name, "rate"]
    if rates.isna().all():
        raise UnavailableError(POPULATIONS)
    body, note = shaded_or_ranked(study, say, rates, classify(found["rate"], diverging=True), view)
    title, units = say("figure.indirect.title", method=f"indirect.{name}"), "indirect_rate"
    if name == "national_growth":
        title, units = say("indicator.relative_growth.title"), "relative_growth"
    return Drawing(
        title,
        _between(study, say, base, name, say(f"indicator.{units}.units")),
        body,
        captions.source(study, say, *_INPUTS, "boundaries"),
        note,
    )


@FIGURES.add("indirect_methods", "years")
def indirect_methods(
    study: Selection, say: Language, *, base: Base = None, top: int = 36
) -> Drawing:
    """Each region's net migration rate by every indirect method, to show where they disagree."""
    options = {} if base is None else {"base": base}
    rates = table(study, "indirect", **options).pivot(index="code", columns="method", values="rate")
    main = main_indirect_method(study, **options)
    others = [name for name in rates if name != main and not name.endswith(("forward", "reverse"))]
    if not others:
        raise UnavailableError(said("need_second_method"))
    shown, is_cut = extremes(rates[main], at_least_one(top))
    cut_note = captions.extremes_note(say, rates[main].count(), is_cut)
    rates = rates.reindex(shown.index)
    marks = list(
        zip(
            [main, *others],
            (BLUE, ORANGE, INK, "#117733", "#882255"),
            (3.4, 4.2, 2.2, 5.4, 6.4),
            strict=False,
        )
    )

    def body(width: float) -> Panel:
        rows = Rows(
            list(map(say.region, rates.index)), linear_axis(rates, say, count=6), width, say
        )
        for at, (_, values) in enumerate(rates.iterrows()):
            if values.notna().any():
                rows.bar(at, values.min(), values.max(), RULE, 2)
            for name, colour, radius in marks:
                if np.isfinite(values[name]):
                    path = circle(rows.x(values[name]), rows.y(at), radius)
                    rows.items.append(
                        Shape(path, colour) if radius < 4 else Shape(path, None, colour)
                    )
        keys = [
            legends.dot(colour, say(f"indirect.{name}"), r, hollow=r >= 4)
            for name, colour, r in marks
        ]
        return legends.keys(keys, width, say).below(rows.panel(), 4)

    return Drawing(
        say("table.indirect"),
        _between(study, say, base, main, say("indicator.indirect_rate.units")),
        body,
        captions.source(study, say, *_INPUTS),
        captions.sentences(say("figure.indirect.range"), cut_note),
    )


@FIGURES.add("indirect_by_age", "years", "ages")
def indirect_by_age(
    study: Selection,
    say: Language,
    *,
    method: str | None = None,
    base: Base = None,
    region: str | None = None,
    top: int = 36,
) -> Drawing:
    """Net migration by age, from survival ratios: every region's rates, or one region's people."""
    found = table(
        study, "indirect_by_age", method=method, base=base, rate_base="second", region=region
    )
    # Prefer the average of the forward and the reverse estimate to either alone.
    name = min(found["method"], key=lambda name: (not name.endswith("average"), name))
    found = found[found["method"] == name].set_index(["code", "age"])
    net, people = (found[column].pipe(widened, "age") for column in ("net_migration", "after"))
    # Five-year groups, with one open group from 70.
    edges = [
        edge
        for edge in AgeGroups.of(net.columns).edges
        if edge == np.inf or (edge % 5 == 0 and edge <= 70)
    ]
    net, people = regrouped(net, edges), regrouped(people, edges)
    ages = list(map(say.period, net.columns))
    overall = net.sum(axis=1) / people.sum(axis=1)
    order, is_cut = extremes(overall, at_least_one(top))
    cut_note = captions.extremes_note(say, overall.count(), is_cut)
    rates = (1000 * net / people.where(people > 0)).reindex(order.index).to_numpy()
    scheme = classify(rates, diverging=True)

    def body(width: float) -> Panel:
        if len(net) == 1:
            colours = [ORANGE if value < 0 else BLUE for value in net.iloc[0]]
            return bars(
                ages,
                list(net.iloc[0]),
                colours,
                lambda v: say.number(v, 0, signed=True),
                width,
                say,
            )
        legend = legends.class_legend(
            scheme, width, say, missing=bool(np.isnan(rates[order.index != GAP]).any())
        )
        return legend.below(
            grid(rates, scheme, list(map(say.region, order.index)), ages, width, say), 4
        )

    units = say("indicator.population.units" if len(net) == 1 else "figure.indirect.by_age_units")
    return Drawing(
        captions.titled(study, say, "figure.indirect.by_age", region),
        _between(study, say, base, name, units),
        body,
        captions.source(study, say, *_INPUTS),
        captions.sentences(say("figure.indirect.by_age_note", method=f"indirect.{name}"), cut_note),
    )


def components_period(study: Selection, say: Language) -> str:
    if len(given_components(study).columns) < 3:
        return captions.when(study, say, "change")
    return say.period(study.inputs.settings.option("attributes", "period") or "")


@FIGURES.add("growth_components", "regions")
def growth_components(study: Selection, say: Language, *, top: int = 30) -> Drawing:
    """Natural increase and migration, adding up to each region's growth."""
    found = table(study, "growth_components").set_index("code")
    parts = ["net_international", "net_internal"] if "net_internal" in found else ["net_migration"]
    shown, is_cut = extremes(found["growth"], at_least_one(top))
    series = {
        say(f"column.{name}"): found[name].reindex(shown.index)
        for name in ("natural_increase", *parts)
    }
    return Drawing(
        say("table.growth_components"),
        say.joined([say("indicator.population.units"), components_period(study, say)]),
        lambda width: stacked_bars(list(map(say.region, shown.index)), series, width, say),
        captions.source(
            study, say, "attributes" if len(given_components(study).columns) else "population"
        ),
        captions.extremes_note(say, found["growth"].count(), is_cut),
    )


@FIGURES.add("durations", "durations")
def durations(study: Selection, say: Language, *, top: int = 36) -> Drawing:
    """Migrants by how long they have lived in their region."""
    every = table(study, "durations").set_index("code")
    # The row of the whole country does not count towards `top`.
    found = every.nlargest(at_least_one(top) + (WHOLE in every.index), "migrants")
    series = {say.period(label): shares for label, shares in found.iloc[:, 2:].items()}
    period = nearest_period(study.inputs.counts["durations"], study.period)
    return Drawing(
        say("table.durations"),
        say.joined(
            [say("figure.attribute_components.units"), say.period(period), captions.sex(study, say)]
        ),
        lambda width: stacked_bars(
            list(map(say.region, found.index)), series, width, say, ordered=True
        ),
        captions.source(study, say, "durations"),
        say("figure.heat_map.busiest", count=top) if len(found) < len(every) else "",
    )
