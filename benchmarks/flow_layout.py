"""Crossings and overlaps on flow maps, with plain bends and after the layout.

python benchmarks/flow_layout.py [folder that holds korea/ and us-states/]

Faults are counted with shapely on the drawn outlines, not by the layout's own estimates.
"""

import itertools
import sys
import time
from pathlib import Path
from unittest import mock

import numpy as np
import shapely

import geodemog
from geodemog.figures.draw import flow_map
from geodemog.figures.draw.flow_layout import laid_out, plain_curves, spread_out

ROOT = Path(__file__).parent.parent


def network_of(study, **options):
    """The nodes and flows of a study's map at page width, before anything is moved."""
    with mock.patch.object(flow_map, "spread_out", wraps=spread_out) as spy:
        study.figure("flow_map", **options)._scene()
    return spy.call_args.args[0]


def faults(curves):
    """Pairs of arrows that cross or overlap, arrows over other nodes, and covered heads."""
    network, flows = curves.network, range(len(curves.bends))
    nodes = shapely.buffer(shapely.points(network.points), network.radii)
    spines, heads, arrows = [], [], []
    for flow in flows:
        own = nodes[network.origins[flow]].union(nodes[network.destinations[flow]])
        shaft = shapely.LineString(curves.at(flow, np.linspace(0, curves.necks[flow], 60)))
        spine = shapely.LineString(curves.at(flow, np.linspace(0, curves.tips[flow], 60)))
        heads.append(shapely.Polygon(curves.outline(flow)[1]))
        body = shaft.buffer(network.widths[flow] / 2, cap_style="flat").union(heads[-1])
        spines.append(spine.difference(own))
        arrows.append(body.difference(own))
    pairs = list(itertools.combinations(flows, 2))

    def meet(first, second):
        return first.intersects(second) and first.intersection(second).area > 0.5

    return {
        "crossings": sum(spines[a].intersects(spines[b]) for a, b in pairs),
        "overlap": round(sum(arrows[a].intersection(arrows[b]).area for a, b in pairs)),
        "over nodes": sum(meet(arrow, node) for arrow in arrows for node in nodes),
        "heads touched": sum(
            any(meet(heads[a], arrows[b]) for b in flows if b != a) for a in flows
        ),
    }


def studies(real):
    yield "Egypt", geodemog.load(ROOT / "data/egypt/study.toml")
    for name, file, country in (
        ("Korea", "korea/flows_1970_2020.csv", "KOR"),
        ("US states", "us-states/flows.csv", "USA"),
    ):
        if (real / file).exists():
            yield name, geodemog.load(flows=real / file, boundaries=country, drop_unmatched=True)
        else:
            print(f"{name}: skipped, as {real / file} is absent")


def run(real):
    for name, study in studies(real):
        network, seconds = network_of(study), []
        for _ in range(5):
            start = time.process_time()
            curves = laid_out(spread_out(network))
            seconds.append(time.process_time() - start)
        print(f"{name}: {len(network.widths)} flows, {1000 * np.median(seconds):.0f} ms of CPU")
        print("  plain bends ", faults(plain_curves(network)))
        print("  nodes spread", faults(plain_curves(spread_out(network))))
        print("  laid out    ", faults(curves))


if __name__ == "__main__":
    run(Path(sys.argv[1]) if sys.argv[1:] else ROOT.parent / "shared/real")
