// One region's profile, for the report's own period and sex, at the address #region=CODE.
const MOST_PARTNERS = 6;
const block = (title, ...children) => html("div", { class: "card" }, html("h3", {}, title), ...children);
const colourKey = (...entries) =>
  html("div", { class: "legend" }, ...entries.map(([label, style]) => html("span", {}, html("i", { style }), label)));
const chartText = (x, y, anchor, text) =>
  svg("text", { x, y, "text-anchor": anchor, "font-size": 11, fill: MUTED }, directed(text));
const chart = (label, height, ...marks) =>
  svg("svg", { viewBox: `0 0 340 ${height}`, role: "img", "aria-label": label, direction: "ltr" }, ...marks);

// Stories, ranks and the neighbours' figures come as whole numbers of a fixed width: see story.py.
const decoded = (text) => [...text].reduce((sum, digit) => sum * data.profile.digits.length + data.profile.digits.indexOf(digit), 0);
function unpacked(text, region) {
  const width = text.length / data.codes.length;
  return decoded(text.slice(region * width, (region + 1) * width));
}
// The text's first character is what separates its phrases.
const phrases = data.profile?.phrases.slice(1).split(data.profile.phrases[0]);

// A sentence's frame is a list of texts and of gaps, which are of these kinds.
const OWN_NAME = 0, OTHER_NAME = 1, PHRASE = 2;
function story(region) {
  const { stories, frames, width } = data.profile, text = stories.split(" ")[region], sentences = [];
  let at = 0;
  const next = (length) => decoded(text.slice(at, (at += length)));
  function filled(part) {
    if (part === OWN_NAME) return data.names[region];
    if (part === OTHER_NAME) return data.names[next(width)];
    return part === PHRASE ? phrases[next(width)] : part;
  }
  while (at < text.length) sentences.push(frames[next(1)].map(filled).join(""));
  return sentences.length ? [html("p", { class: "story" }, sentences.join(" "))] : [];
}

function numbersAndRanks(region) {
  const { measures, headers, notes, noteOf, pooled } = data.profile;
  // A rank of zero means that the region has no value.
  const rows = measures.filter(({ ranks }) => unpacked(ranks, region)).map(({ name, label, ranks, ranked, around, all }) => {
    const indicator = data.indicators.find((other) => other.name === name), series = indicator.series[data.sex];
    const at = series.dates.indexOf(indicator.date), value = series.values[at][region];
    return [label, valueText(indicator, value, series.margins?.[at][region]), around && phrases[unpacked(around, region)], all,
      say("rank_of", { rank: number(unpacked(ranks, region)), all: number(ranked) })];
  });
  const kept = [...headers.keys()].filter((at) => rows.some((row) => row[at]));
  const line = (tag, cells) =>
    html("tr", {}, ...kept.map((at) => html(tag, { scope: tag === "th" ? "col" : null, class: at ? "number" : null }, cells[at])));
  const table = html("table", {}, html("thead", {}, line("th", headers)), html("tbody", {}, ...rows.map((row) => line("td", row))));
  // On a phone the table scrolls by itself, and must then be within the keyboard's reach.
  const frame = html("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": data.names[region] }, table);
  return rows.length ? [frame, html("p", { class: "small" }, `${notes[unpacked(noteOf, region)]} ${pooled}`)] : [];
}

function partners(region) {
  if (data.estimated) return []; // no main partner is named from estimates
  const own = flowsOf(region, currentFlows(data.sex, data.period) ?? null); // undefined would mean the explorer's flows
  return [["origins", "origin", BLUE], ["destinations", "destination", ORANGE]].flatMap(([title, side, colour]) => {
    const rows = own.filter((flow) => flow[side] !== region).slice(0, MOST_PARTNERS).map((flow) =>
      html("tr", {}, html("td", {}, html("a", { href: profileAddress(flow[side]) }, html("bdi", {}, data.names[flow[side]]))),
        html("td", { class: "number" }, estimate(flow.value, flow.margin)),
        html("td", { class: "bar" }, html("i", { style: `width:${(100 * flow.value) / own[0].value}%;background:${colour}` }))));
    return rows.length ? [block(joined(say(title), data.profile.when), html("table", {}, html("tbody", {}, ...rows)))] : [];
  });
}

// Each line is its values, its colour and its label.
function trendLines(region) {
  const { title, dates } = data.profile.trend;
  if (title !== "trend_flows") {
    const people = data.indicators.find(({ name }) => name === "population").series[data.sex];
    return [[people.values.map((values) => values[region]), BLUE]];
  }
  const flows = (data.flows ?? data.totals)[data.sex];
  const migrants = (way) => dates.map((date) => flows[date][way][region]);
  return [[migrants("in"), BLUE, say("inflows")], [migrants("out"), ORANGE, say("outflows")]];
}

function trend(region) {
  const { title, dates, places, breaks } = data.profile.trend, lines = trendLines(region);
  const largest = Math.max(...lines.flatMap(([values]) => values));
  if (!(largest > 0)) return [];
  const step = 10 ** Math.floor(Math.log10(largest)), top = Math.ceil(largest / step) * step;
  const x = (at) => 68 + 245 * places[at], y = (value) => 135 - (125 * value) / top;
  const grid = [0, top / 2, top].flatMap((value) =>
    [svg("path", { d: `M62 ${y(value)}H320`, stroke: "#d5dadf" }), chartText(58, y(value) + 4, "end", number(value, value % 1 ? 1 : 0))]);
  // A line is broken at a missing value, and at the `breaks` between periods that are not comparable.
  function segment(value, at, values) {
    if (value === null) return "";
    const goesOn = at > 0 && values[at - 1] !== null && !breaks.includes(at);
    return `${goesOn ? "L" : "M"}${x(at)} ${y(value)}`;
  }
  const marks = lines.flatMap(([values, colour]) => [
    svg("path", {
      d: values.map(segment).join(""),
      fill: "none", stroke: colour, "stroke-width": 2, "stroke-dasharray": colour === ORANGE ? "4 3" : null,
    }),
    ...values.flatMap((value, at) => (value === null ? [] : [svg("circle", { cx: x(at), cy: y(value), r: dates.length > 20 ? 1 : 2.2, fill: colour })])),
  ]);
  const ends = [0, dates.length - 1].map((at) => chartText(x(at), 152, "middle", data.dates[dates[at]]));
  const key = lines.length > 1 ? colourKey(...lines.map(([, colour, label]) => [label, `background:${colour}`])) : "";
  return [block(say(title), key, chart(say(title), 158, ...grid, ...marks, ...ends))];
}

// The region's shares as filled steps, men to the left, under the country's as a line.
function pyramid(region) {
  const { title, edges, regions, country, sexes } = data.profile.pyramid, shares = regions[region];
  if (!shares) return [];
  const top = Math.ceil(Math.max(...shares, ...country) / 2) * 2, size = edges.length - 1;
  const y = (age) => 185 - (165 * age) / edges[size];
  const marks = [-1, 1].flatMap((side, sex) => {
    const x = (share) => 170 + side * (14 + (140 * share) / top);
    const steps = (values) => values.slice(sex * size, (sex + 1) * size).map((share, at) => `${x(share)} ${y(edges[at])}V${y(edges[at + 1])}`).join("L");
    return [
      svg("path", { d: `M${x(0)} ${y(0)}L${steps(shares)}H${x(0)}Z`, fill: sex ? "#f5b56f" : "#7fb2d9" }),
      svg("path", { d: `M${steps(country)}`, fill: "none", stroke: INK }),
      chartText(x(top / 2), 12, "middle", sexes[sex]),
      ...[0, top / 2, top].map((share) => chartText(x(share), 200, "middle", number(share))),
    ];
  });
  const ages = edges.filter((age, at) => age && age % 20 === 0 && at < size).map((age) => chartText(170, y(age) + 4, "middle", number(age)));
  return [block(title, colourKey([say("country"), `background:${INK};height:2px`]), chart(title, 206, ...marks, ...ages))];
}

function drawProfile(region) {
  const cards = [...partners(region), ...(data.profile.trend ? trend(region) : []), ...(data.profile.pyramid ? pyramid(region) : [])];
  const link = html("a", { href: profileAddress(region) }, html("bdi", {}, data.names[region]));
  byId("profile-body").replaceChildren(html("h2", {}, link), ...story(region), ...numbersAndRanks(region), html("div", { class: "cards" }, ...cards));
}

function followAddress() {
  const region = data.codes.indexOf(new URLSearchParams(location.hash.slice(1)).get("region"));
  if (region < 0) return;
  drawProfile(region);
  byId("profile").scrollIntoView();
}

if (data.profile) {
  byId("profile").hidden = false;
  drawProfile(data.profile.first);
  followAddress();
  addEventListener("hashchange", followAddress);
  addEventListener("click", ({ target }) => {
    if (target.closest?.("a")?.hash === location.hash) followAddress(); // the same address fires no hashchange
  });
  byId("profile-search").addEventListener("change", ({ target }) => {
    const typed = searchable(target.value), exact = data.names.indexOf(target.value);
    const region = exact >= 0 || !typed ? exact : searchKeys.findIndex((key) => key.includes(typed));
    if (region < 0) return;
    location.hash = profileAddress(region);
    target.value = "";
  });
}
