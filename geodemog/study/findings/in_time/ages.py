"""How old the population is, where, and how fast that changes."""

from collections.abc import Iterator

from geodemog.joining.counts import WHOLE
from geodemog.study.catalogue import table
from geodemog.study.findings.finding import Finding
from geodemog.study.findings.in_time import series
from geodemog.study.long_run import sizeable
from geodemog.study.selection import Selection


def ageing(study: Selection) -> Iterator[Finding]:
    """A median age and a share of the old that moved the same way."""
    rows = table(study, "ageing").set_index("year")
    (first, last), ages, old = rows.index[[0, -1]], rows["median_age"], rows["old_percent"]
    years = ages[last] - ages[first]
    if abs(years) >= 1 and years * (old[last] - old[first]) > 0:
        yield Finding(
            "aged" if years > 0 else "grew_younger",
            {
                **{"first": first, "last": last, "before": ages[first], "after": ages[last]},
                **{"old_before": old[first], "old_after": old[last]},
            },
            size=1,
            surprise=0.1 + 0.4 * series.share_of(years, 12),
            certainty=series.sureness_of_change(ages),
            section="pyramid",
            table="ageing",
            first=first,
            last=last,
            topics=("age of the population",),
            figure="ageing",
        )


def one_count(study: Selection) -> Iterator[Finding]:
    """The median age, and the oldest and youngest of the sizeable regions."""
    whole = table(study, "structure", region=WHOLE).iloc[0].dropna()
    if "median_age" not in whole:
        return
    year, suffix = study.year, "" if study.year else "_undated"
    yield Finding(
        f"median_age{suffix}",
        {"last": year, **whole[["median_age", "young_percent", "old_percent"]]},
        size=1,
        surprise=0.05,
        certainty=1,
        section="pyramid",
        table="structure",
        first=year,
        last=year,
        topics=("age of the population",),
        figure="pyramid",
        table_options={"region": WHOLE},
    )
    ages = table(study, "structure").set_index("code")["median_age"]
    ages = ages.reindex(sizeable(study.population.dropna())).dropna()
    if year and (gap := ages.max() - ages.min()) >= 4:
        oldest, youngest = ages.idxmax(), ages.idxmin()
        yield Finding(
            "age_gap",
            {
                **{"last": year, "oldest": oldest, "high": ages.max(), "youngest": youngest},
                **{"low": ages.min(), "median_age": whole["median_age"]},
            },
            size=0.5,
            surprise=0.4 * series.share_of(gap, 15),
            certainty=1,
            section="pyramid",
            table="structure",
            first=year,
            last=year,
            regions=(oldest, youngest),
            topics=("ages of the regions",),
            figure="choropleth" if "outline" in study.regions else "ranking",
            figure_options={"indicator": "median_age"},
        )
