"""The county report beside a plain folium script, and the Egypt demo beside two imports.

The folder holds flows.csv.gz, population_2010_2019.csv.gz and counties.geojson.

python benchmarks/reports.py [FOLDER]
"""

import compileall
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from harness import in_turns, main, measure, show, timed

COUNTIES = Path(__file__).resolve().parents[2] / "shared/real/us-counties"


def ours(results, folder, output):
    with timed(results):
        import geodemog

        geodemog.load(
            flows=f"{folder}/flows.csv.gz",
            population=f"{folder}/population_2010_2019.csv.gz",
            boundaries=f"{folder}/counties.geojson",
            absent="suppressed",
            drop_unmatched=True,
        ).report(output)
    results["page_megabytes"] = Path(output).stat().st_size / 1e6


def plain_folium(results, folder, output):
    """Six choropleth layers and the 1,000 largest flows as lines."""
    with timed(results):
        import folium
        import geopandas
        import pandas as pd

        shapes = geopandas.read_file(f"{folder}/counties.geojson", on_invalid="fix").dropna()
        flows = pd.read_csv(f"{folder}/flows.csv.gz", dtype={"origin": str, "destination": str})
        people = pd.read_csv(f"{folder}/population_2010_2019.csv.gz", dtype={"region": str})
        flows = flows[flows["origin"] != flows["destination"]]
        data = pd.DataFrame(
            {side: flows.groupby(side)["flow"].sum() for side in ("origin", "destination")}
        )
        data["population"] = people.groupby("region")["population"].last()
        data["net"] = data["destination"] - data["origin"]
        data[["in_rate", "out_rate"]] = data[["destination", "origin"]].div(
            data["population"], axis=0
        )
        chart = folium.Map([39, -98], zoom_start=4)
        for name, values in data.items():
            folium.Choropleth(shapes, values, key_on="feature.properties.id", name=name).add_to(
                chart
            )
        points = dict(zip(shapes["id"], shapes.representative_point(), strict=True))
        flows = flows[flows["origin"].isin(points) & flows["destination"].isin(points)]
        for row in flows.nlargest(1000, "flow").itertuples():
            ends = points[row.origin], points[row.destination]
            folium.PolyLine([(end.y, end.x) for end in ends], weight=row.flow / 5000).add_to(chart)
        folium.LayerControl().add_to(chart)
        chart.save(output)
    results["page_megabytes"] = Path(output).stat().st_size / 1e6


def python(results, *arguments):
    with timed(results):
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    results["cpu_seconds"] = used.ru_utime + used.ru_stime


def demo_beside_imports(page):
    imports, demo = in_turns(
        (python, "-c", "import pandas, geopandas"),
        (python, "-m", "geodemog", "demo", "-o", str(page)),
        repeats=11,
    )
    imports, demo = (
        {key: run[key] for key in ("seconds", "cpu_seconds")} for run in (imports, demo)
    )
    show("import pandas, geopandas", imports)
    ratios = {f"{key}_ratio": demo[key] / imports[key] for key in demo}
    show("geodemog demo", demo, page_megabytes=page.stat().st_size / 1e6, **ratios)


# From the action to the frame after the next, by when it has been painted.
_TIMED = """async (action) => {
  const start = performance.now();
  eval(action);
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - start;
}"""


def responses(file):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_context(offline=True, bypass_csp=True).new_page()
        page.goto(file.as_uri())
        page.locator("#explorer").scroll_into_view_if_needed()
        opened = page.evaluate("performance.getEntriesByType('navigation')[0].duration")
        actions = {
            "indicator_ms": [
                f"byId('indicator').value = {at % 6}; byId('indicator').dispatchEvent(new "
                "Event('change'))"
                for at in range(1, 10)
            ],
            "county_ms": [
                f"choose(data.codes.indexOf('{code}'))"
                for code in ("06037", "17031", "48201", "01001", "36061", "30001", "04013")
            ],
        }
        times = {
            name: [page.evaluate(_TIMED, action) for action in each]
            for name, each in actions.items()
        }
    medians = {name: statistics.median(each) for name, each in times.items()}
    return {"opening_ms": opened, **medians, "slowest_ms": max(map(max, times.values()))}


def run():
    folder = sys.argv[1] if sys.argv[1:] else str(COUNTIES)
    # As installing does, and did for the peers. A checkout may have no bytecode.
    compileall.compile_dir(Path(find_spec("geodemog").origin).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        page = Path(scratch, "ours.html")
        own, peer = in_turns(
            (ours, folder, str(page)), (plain_folium, folder, f"{scratch}/folium.html")
        )
        show("counties folium", peer)
        show(
            "counties geodemog",
            own,
            **{f"{k}_ratio": own[k] / peer[k] for k in ("seconds", "page_megabytes")},
        )
        show("counties in Chromium", responses(page))
        demo_beside_imports(page)
        helping = measure(python, "-m", "geodemog", "--help", repeats=5)
        show("geodemog --help", {"seconds": helping["seconds"]})


if __name__ == "__main__":
    main(run, "folium")
