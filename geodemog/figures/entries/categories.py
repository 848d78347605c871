"""Maps that put each region in a category."""

from collections.abc import Hashable, Mapping, Sequence

import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.figures import captions
from geodemog.figures.classes import MISSING
from geodemog.figures.context import HOME_LAND
from geodemog.figures.draw import legends, maps
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.entries.flows import migrants
from geodemog.figures.scene import BLUE, CATEGORIES, PALE_BLUE, Paint, Panel
from geodemog.figures.views import map_view
from geodemog.language import Language
from geodemog.study.indicators import find_indicator
from geodemog.study.selection import Selection
from geodemog.study.tables import table
from geodemog.study.tables.movement import community_of
from geodemog.study.tables.spatial import moran_of

Styles = Mapping[Hashable, tuple[Paint, str]]
_LOW, _PLAIN = Paint("#e08a3c", "dots"), Paint("#c9ced3")


def category_map(
    study: Selection,
    say: Language,
    categories: pd.Series,
    styles: Styles,
    first: Sequence[str],
    width: float,
    view: str | None,
) -> Panel:
    """A map with a paint and a key for each category. The regions in `first` are named first."""
    codes = study.regions.index
    paints = [styles[c][0] if c in styles else MISSING for c in categories.reindex(codes).tolist()]
    keys = [legends.swatch(paint, label) for paint, label in styles.values() if paint in paints]
    keys += legends.no_data_key(paints, say)
    order = list(dict.fromkeys([*codes.get_indexer(first).tolist(), *range(len(codes))]))
    names = [say.region(code) for code in codes.tolist()]
    labels = dict(styles.values())
    picture = maps.choropleth(
        captions.canvas_of(study),
        paints,
        names,
        order,
        width,
        say,
        hints=lambda at: f"{names[at]}: {labels.get(paints[at], say('figure.no_data'))}",
        shown=map_view(study, view),
    )
    return legends.keys(keys, width, say).below(picture, 6)


def _lighter(colour: str) -> str:
    return "#" + bytes(round(0.62 * part + 0.38 * 255) for part in bytes.fromhex(colour[1:])).hex()


_PAINTS = [Paint(_lighter(colour), texture) for texture in ("", "dots") for colour in CATEGORIES]


def own_categories(
    study: Selection, say: Language, column: pd.Series, view: str | None = None
) -> Drawing:
    """A map of a column of text."""
    kinds = list(column.dropna().unique())
    if len(kinds) > len(_PAINTS):
        raise InputError(
            said("too_many_categories", name=column.name, count=len(kinds), most=len(_PAINTS))
        )
    styles: Styles = {kind: (paint, str(kind)) for kind, paint in zip(kinds, _PAINTS, strict=False)}
    return Drawing(
        str(column.name),
        "",
        lambda width: category_map(study, say, column, styles, [], width, view),
        captions.source(study, say, "attributes", *map_view(study, view).roles),
        captions.map_note(study, say, map_view(study, view).note(say)),
    )


@FIGURES.add("communities", "flows", "places")
def communities(study: Selection, say: Language, *, view: str | None = None) -> Drawing:
    """Groups of regions that exchange migrants mostly with each other."""
    migrants(study)
    membership = community_of(study).membership
    groups = study.busiest.groupby(membership)
    leaders = groups.idxmax()[groups.sum().nlargest(len(_PAINTS)).index]
    others = groups.size() - 1
    styles: dict[Hashable, tuple[Paint, str]] = {
        number: (
            _PAINTS[at],
            say("figure.group", region=code, count=others[number])
            if others[number]
            else say.region(code),
        )
        for at, (number, code) in enumerate(leaders.items())
    }
    styles[0] = Paint(HOME_LAND), say("figure.communities.smaller")
    shown = membership.where(membership.isin(leaders.index), 0)
    return Drawing(
        say("figure.communities.title"),
        captions.subtitle(say("figure.communities.units"), study, say),
        lambda width: category_map(study, say, shown, styles, list(leaders), width, view),
        captions.source(study, say, "flows", *map_view(study, view).roles),
        captions.map_note(study, say, map_view(study, view).note(say)),
    )


@FIGURES.add("typology", "balances", "places")
def typology(
    study: Selection, say: Language, *, measure: str = "rates", view: str | None = None
) -> Drawing:
    """Regions by high or low in-migration and out-migration."""
    types = table(study, "typology", measure=measure).set_index("code")["type"]
    is_of_rates = measure == "rates" and study.base is not None
    paints = {
        "high_in_low_out": Paint(BLUE),
        "high_in_high_out": Paint("#b4a3d3"),
        "low_in_low_out": _PLAIN,
        "low_in_high_out": _LOW,
    }
    styles: Styles = {kind: (paint, say(f"type.{kind}")) for kind, paint in paints.items()}
    first = list(study.busiest.index)
    return Drawing(
        say("figure.typology.title"),
        captions.subtitle(
            say(f"figure.typology.{'rates' if is_of_rates else 'counts'}"), study, say
        ),
        lambda width: category_map(study, say, types, styles, first, width, view),
        captions.source(
            study, say, "flows", "population" if is_of_rates else "", *map_view(study, view).roles
        ),
        captions.map_note(study, say, map_view(study, view).note(say)),
    )


@FIGURES.add("clusters", "places")
def clusters(
    study: Selection,
    say: Language,
    *,
    indicator: str | None = None,
    seed: int = 0,
    view: str | None = None,
) -> Drawing:
    """Regions that are high or low together with their neighbours (local Moran's I)."""
    chosen, result = find_indicator(study, indicator), moran_of(study, indicator, seed)
    paints = {
        "high_high": Paint(BLUE),
        "high_low": Paint(PALE_BLUE),
        "low_high": Paint("#fbdcb6", "dots"),
        "low_low": _LOW,
        "none": _PLAIN,
    }
    styles: Styles = {kind: (paint, say(f"cluster.{kind}")) for kind, paint in paints.items()}
    first = list(result.local.sort_values("p_value", kind="stable").index)
    note = say(
        "figure.clusters.note", moran=result.statistic, expected=result.expected, p=result.p_value
    )
    return Drawing(
        say("figure.clusters.title", indicator=captions.indicator_title(chosen, say)),
        captions.subtitle(say("figure.clusters.units"), study, say, chosen.basis),
        lambda width: category_map(study, say, result.local["cluster"], styles, first, width, view),
        captions.source(
            study, say, *captions.indicator_roles(chosen), *map_view(study, view).roles
        ),
        captions.map_note(study, say, note, map_view(study, view).note(say)),
    )
