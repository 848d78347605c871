"""A city that loses people to the regions around it."""

from collections.abc import Iterator

from geodemog.study.findings.finding import Finding
from geodemog.study.findings.in_space.common import (
    LEAST_EFFECTIVENESS,
    aside,
    certainty_at,
    in_period,
    size_of,
)
from geodemog.study.findings.in_space.exchange import leaders
from geodemog.study.findings.in_space.plain import flow_topic
from geodemog.study.selection import Selection
from geodemog.study.tables.exchange import rings_of

_MOST_CITIES = 2
# A dense region that loses this heavily to distant ones too is a source, such as a farming delta.
_MOST_LOST_BEYOND = 0.2


def spilling_cities(study: Selection) -> Iterator[Finding]:
    """The cities that lose the most to their rings, while losing little further afield."""
    spilling = [
        ring
        for ring in rings_of(study)
        if ring.outward.effectiveness >= LEAST_EFFECTIVENESS + max(ring.beyond.effectiveness, 0)
        and ring.beyond.effectiveness < _MOST_LOST_BEYOND
    ]
    for city, members, outward, beyond in spilling[:_MOST_CITIES]:
        there, back = study.pairs.block([city], members), study.pairs.block(members, [city])
        chief = leaders(there.loc[city] - back[city])
        if not chief:
            continue
        rest = "finding.ring.gained" if beyond.net < 0 else "finding.ring.lost"
        values = {
            "city": city,
            "ring": chief,
            "net": outward.net,
            "rest": aside(rest, is_said=beyond.errors_from_zero > 2, net=abs(beyond.net)),
        }
        yield in_period(
            study,
            "ring",
            values,
            (
                0.9 * size_of(study, outward),
                min(0.9, 2.5 * (outward.effectiveness - beyond.effectiveness)),
                certainty_at(outward.errors_from_zero),
            ),
            section="flows",
            table="rings",
            regions=(city, *chief),
            topics=(f"ring of {city}", *(flow_topic(city, code) for code in chief)),
            figure="flow_map",
            figure_options={"region": city},
        )
