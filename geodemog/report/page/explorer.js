// The explorer: one choice of indicator, period, sex and region drives the map, chord and table.
const MOST_TABLE_ROWS = 100;
// Throughout, a region is its position in data.codes.
const state = {
  indicator: data.indicators?.[0],
  dates: {}, // by basis, as flows and populations have dates of their own
  sex: data.sex,
  region: null,
  search: "",
  sort: null,
  view: data.views?.find(({ name }) => name === data.fairView),
  net: false, // whether arrows show net flows
  values: false, // whether arrows carry their numbers
};
for (const { basis, date } of data.indicators ?? []) state.dates[basis] = date;

// An indicator at the chosen sex and date.
function sliceOf(indicator) {
  const series = indicator.series[state.sex], at = series?.dates.indexOf(state.dates[indicator.basis]);
  return { series, values: series?.values[at] ?? [], classes: series?.classes[at], margins: series?.margins?.[at], unclear: series?.unclear?.[at] ?? [] };
}
// An estimate, with its margin of error if it has one.
function estimate(value, margin, decimals = 0, signed = false) {
  const text = number(value, decimals, signed);
  return (margin ?? null) === null || value === null ? text : `${data.number.mark}${text} ±\u00a0${number(margin, decimals)}`;
}
const valueText = (indicator, value, margin) => estimate(value, margin, indicator.decimals, indicator.signed);

const dateText = (basis, date = state.dates[basis]) => (basis === "change" ? data.spans : data.dates)[date];

function when(basis) {
  const sex = basis && state.sex !== "all" ? data.sexes[state.sex] : "";
  return joined(dateText(basis), basis === "flows" && data.projected ? say("projected") : "", sex);
}

// Estimates are of one period and sex, whatever the controls say.
const whenOfPairs = () => data.estimated?.when ?? when("flows");

const profileAddress = (region) => `#region=${encodeURIComponent(data.codes[region])}`;

// The rows of flows_data in explorer.py are spelt out as origins and destinations on first use.
function currentFlows(sex = state.sex, period = state.dates.flows) {
  const flows = data.estimated?.flows ?? data.flows?.[sex]?.[period];
  if (flows && !flows.origins) {
    let destination = 0;
    flows.origins = flows.counts.flatMap((count, origin) => new Array(count).fill(origin));
    flows.destinations = flows.steps.map((step) => (destination += step));
  }
  return flows;
}

// A region's flows, largest first.
function flowsOf(region, flows = currentFlows()) {
  const found = [];
  flows?.values.forEach((value, at) => {
    const origin = flows.origins[at], destination = flows.destinations[at];
    if (origin === region || destination === region) found.push({ origin, destination, value, margin: flows.margins?.[at] });
  });
  return found.sort((a, b) => b.value - a.value);
}

// The balance with each partner, largest first. One direction alone, or a survey's noise, is no balance.
function netFlowsOf(region, own) {
  const { rows, netMargin } = partnerTable(region, own);
  return rows.filter(([other, , , net]) => net && !(Math.abs(net) <= netMargin(other)))
    .map(([other, , , net]) => ({ origin: net > 0 ? other : region, destination: net > 0 ? region : other, value: Math.abs(net) }))
    .sort((a, b) => b.value - a.value);
}

// `own` are the region's flows. A table's column is a label, a function that writes a value, and
// its units; its row is a region and then the values.
function partnerTable(region, own) {
  const IN = 0, OUT = 1;
  const flows = currentFlows(), absent = flows.absentIsZero ? 0 : null;
  const counts = new Map(), margins = new Map(); // by partner, then by IN or OUT
  function record(origin, destination, value, margin) {
    const [partner, way] = origin === region ? [destination, OUT] : [origin, IN];
    if (!counts.has(partner)) {
      counts.set(partner, [absent, absent]);
      margins.set(partner, []);
    }
    counts.get(partner)[way] = value;
    margins.get(partner)[way] = margin;
  }
  for (const { origin, destination, value, margin } of own) record(origin, destination, value, margin);
  flows.zeros?.forEach((pair, at) => {
    if (pair.includes(region)) record(...pair, 0, flows.zeroMargins[at]);
  });
  for (const pair of flows.unknown) if (pair.includes(region)) record(...pair, null);

  function netMargin(partner) {
    const both = margins.get(partner);
    return flows.margins && !both.includes(null) ? Math.hypot(both[IN] ?? 0, both[OUT] ?? 0) : null;
  }
  const writeCount = (way) => (value, partner) => estimate(value, margins.get(partner)[way]);
  const writeNet = (value, partner) => estimate(value, netMargin(partner), 0, true);
  const name = { region: data.names[region] }, units = data.text.migrants;
  let caveat = flows.absentIsZero ? "" : say("unknown_flows");
  if (flows.cut) caveat = say("largest_only");
  return {
    netMargin,
    title: joined(say("partners", name), whenOfPairs()),
    columns: [[say("to", name), writeCount(IN), units], [say("from", name), writeCount(OUT), units], [say("net", name), writeNet, units]],
    rows: [...counts].map(([partner, [came, left]]) => [partner, came, left, came === null || left === null ? null : came - left]),
    sortBy: 1,
    note: `${data.estimated?.note ?? ""} ${caveat}`,
  };
}

function regionTable() {
  const slices = data.indicators.map((indicator) => sliceOf(indicator));
  // Where the indicators are of different dates, each heading has its own.
  const isMixed = new Set(data.indicators.map(({ basis }) => when(basis))).size > 1;
  const heading = ({ title, basis }) => (isMixed ? joined(title, dateText(basis)) : title);
  return {
    title: joined(say("all_regions"), isMixed ? "" : when(state.indicator.basis)),
    columns: data.indicators.map((indicator, at) => [heading(indicator), (value, region) => valueText(indicator, value, slices[at].margins?.[region]), indicator.units]),
    rows: data.codes.map((_, region) => [region, ...slices.map(({ values }) => values[region] ?? null)]),
    sortBy: data.indicators.indexOf(state.indicator) + 1,
    note: "",
  };
}

// A text without its accents, spaces, case and variant Arabic letters.
// The variants of yeh, kaf and teh marbuta are escaped, or every page would embed Arabic letters.
const searchable = (text) => text.normalize("NFKD").replace(/[\p{M}\u200c ]/gu, "").replace(/[\u064a\u0649]/g, "\u06cc").replace(/\u0643/g, "\u06a9").replace(/\u0629/g, "\u0647").toLowerCase();
const searchKeys = data.names?.map((name, region) => searchable(`${name}|${data.codes[region]}`));

function drawTable(own) {
  const { title, columns, rows, sortBy, note } = own.length ? partnerTable(state.region, own) : regionTable();
  const { column, descending } = state.sort ?? { column: sortBy, descending: true };
  const key = (row) => (column ? row[column] : data.names[row[0]]);
  const found = rows.filter(([region]) => searchKeys[region].includes(state.search)).sort((a, b) => compare(key(a), key(b), descending));
  const sortOn = (at) => {
    state.sort = { column: at, descending: at === column ? !descending : at > 0 };
    drawTable(own);
    table.tHead.querySelectorAll("button")[at].focus();
  };
  const table = byId("regions");
  const order = descending ? "descending" : "ascending";
  const header = ([label, , units], at) =>
    html("th", { scope: "col", class: at ? "number" : null, "aria-sort": at === column ? order : null },
      html("button", { type: "button", onclick: () => sortOn(at) }, label.replaceAll("–", "–\u2060")), // a period stays on one line
      ...(units ? [html("small", {}, units)] : []));
  const nameButton = (region) =>
    html("button", { type: "button", "data-code": data.codes[region], onclick: () => choose(region) }, html("bdi", {}, data.names[region]));
  const line = ([region, ...values]) =>
    html("tr", { class: region === state.region ? "chosen" : null },
      html("td", {}, nameButton(region)),
      ...columns.map(([, write], at) => html("td", { class: "number" }, write(values[at], region))));
  table.tHead.replaceChildren(html("tr", {}, ...[[say("region")], ...columns].map(header)));
  table.tBodies[0].replaceChildren(...found.slice(0, MOST_TABLE_ROWS).map(line));
  byId("table-title").textContent = title;
  const cut = found.length > MOST_TABLE_ROWS ? say("first_rows", { shown: number(MOST_TABLE_ROWS), all: number(found.length) }) : "";
  byId("table-note").textContent = `${cut} ${note} ${data.sampling?.note ?? ""}`;
}

const legendKey = (label, attributes) => html("span", {}, html("i", attributes), label);

function arrowKeys([widest]) {
  const keys = [
    legendKey(say(state.net ? "net_in" : "inflows"), { style: `background:${BLUE}` }),
    legendKey(say(state.net ? "net_out" : "outflows"), { style: `background:${ORANGE}` }),
  ];
  if (!widest) return keys;
  const ends = { origin: data.names[widest.origin], destination: data.names[widest.destination] };
  return [...keys, html("span", {}, say("widest_flow", { flow: number(widest.value), ...ends }))];
}

function shadingKeys() {
  const { series, values, unclear } = sliceOf(state.indicator), view = state.view.name;
  const swatch = (colour, at) =>
    html("span", { style: `background:${colour}` }, html("bdi", { dir: document.dir }, series.bounds[at] ?? ""));
  const keys = [html("div", { class: "strip" }, ...(series?.colours ?? []).map(swatch))];
  if (unclear.length) keys.push(legendKey(data.sampling.key, { style: `background:${data.sampling.colour}` }));
  if (!values.length || values.includes(null)) keys.push(legendKey(data.text.missing, { class: "hatched" }));
  if (view === "inhabited") keys.push(legendKey(say("empty"), { class: "edged", style: `background:${PLAIN_LAND}` }));
  if (view !== "cartogram" && data.context?.capital) keys.push(legendKey(say("capital"), { class: "capital" }));
  return keys;
}

function drawLegend(arrows) {
  const { title, units, basis } = state.indicator;
  byId("legend").replaceChildren(...(arrows ? arrowKeys(arrows) : shadingKeys()));
  byId("map-title").textContent = arrows
    ? joined(say(state.net ? "net_arrows" : "arrows", { region: data.names[state.region] }), whenOfPairs())
    : joined(title, units, when(basis));
}

// Under the map: what this view is, and which of the flows the frame holds.
function drawMapNote(arrows, drawn) {
  const { view, net } = state, notes = [!arrows && view.name === data.fairView ? data.fairNote : view.note];
  if (arrows?.length) {
    // Rounded down, so that a part is never called the whole.
    const share = say("percent", { value: number(Math.floor(100 * (totalOf(drawn.flows) / totalOf(arrows)))) });
    notes.unshift(say(drawn.isCropped ? "drawn" : "drawn_all", { shown: number(drawn.flows.length), all: number(arrows.length), share }));
  }
  if (arrows) {
    const flows = currentFlows();
    notes.push(data.estimated?.note);
    if (flows.cut) notes.push(say("largest_only"));
    if (net && !flows.absentIsZero) notes.push(say("net_unknown"));
    if (net && flows.margins) notes.push(say("net_unclear"));
  } else if (sliceOf(state.indicator).series?.dates.length > 1) notes.push(say("shared_classes"));
  byId("map-note").textContent = notes.filter(Boolean).join(" ");
}

function drawMap(own) {
  const { region, view } = state, { series, values, classes, unclear } = sliceOf(state.indicator);
  let arrows = null;
  if (own.length) arrows = state.net ? netFlowsOf(region, own) : own;
  function colourOf(at) {
    if ((values[at] ?? null) === null) return null;
    return unclear.includes(at) ? data.sampling.colour : series.colours[classes[at]];
  }
  byId("arrow-options").hidden = !arrows;
  drawLegend(arrows);
  explorerMap.show({ view, region, arrows, colourOf, withValues: state.values, onDrawn: (drawn) => drawMapNote(arrows, drawn) });
}

function describe(region) {
  const { values, margins } = sliceOf(state.indicator), value = values[region] ?? null;
  return `${data.names[region]}: ${value === null ? data.text.missing : valueText(state.indicator, value, margins?.[region])}`;
}

// The line over the map: the chosen region's balance if it was counted, or else its indicator.
function statusOf(region, flows) {
  if (region === null) return say(flows ? "prompt" : "prompt_no_flows");
  const totals = (data.estimated ? null : flows) ?? data.totals?.[state.sex]?.[state.dates.flows];
  const came = totals?.in[region] ?? null, left = totals?.out[region] ?? null;
  if (came === null || left === null) return describe(region);
  return say("summary", {
    region: data.names[region],
    in: estimate(came, totals.inMargins?.[region]),
    out: estimate(left, totals.outMargins?.[region]),
    net: estimate(came - left, totals.netMargins?.[region], 0, true),
  });
}

function drawSelection() {
  const { region } = state, flows = currentFlows(), own = region === null ? [] : flowsOf(region);
  byId("status").textContent = statusOf(region, flows);
  byId("clear").hidden = byId("to-profile").hidden = region === null;
  byId("to-profile").href = profileAddress(region);
  if (explorerMap) drawMap(own);
  if (flows) {
    drawChord(byId("chord"), flows, region, choose);
    byId("chord-title").textContent = joined(say("chord"), whenOfPairs());
    byId("chord-note").textContent = `${data.estimated?.note ?? ""} ${say(region === null ? "chord_all" : "chord_one")} ${flows.cut ? say("largest_only") : ""}`;
  }
  drawTable(own);
}

// Choosing the chosen region again clears the choice.
function choose(region) {
  const view = document.activeElement.closest("#chord, #regions");
  Object.assign(state, { region: region === state.region ? null : region, search: "", sort: null });
  byId("search").value = "";
  byId("regions").parentNode.scrollTop = 0;
  drawSelection();
  // Redrawing removed the focused control; keep the keyboard's place.
  if (view) (view.querySelector(".chosen.group") ?? view.querySelector("button, .group")).focus({ preventScroll: true });
}

function setOptions(id, entries, chosen) {
  byId(id).replaceChildren(...entries.map(([value, label]) => new Option(label, value, false, value === chosen)));
  byId(id).parentNode.hidden = entries.length < 2;
}

const datesShown = () => sliceOf(state.indicator).series?.dates ?? [];

function drawAll() {
  const { basis } = state.indicator, dates = datesShown(), slider = byId("period");
  slider.parentNode.hidden = dates.length < 2;
  slider.max = dates.length - 1;
  slider.value = dates.indexOf(state.dates[basis]);
  slider.ariaValueText = byId("date").textContent = dateText(basis) ?? "";
  drawSelection();
}

// A name that is picked from the list, or entered, chooses its region. Typing only filters the
// table, since one name may be the start of another.
function onSearch({ target, type, inputType }) {
  const region = data.names.indexOf(target.value);
  const isTyping = type === "input" && inputType && inputType !== "insertReplacementText";
  if (region >= 0 && !isTyping) {
    if (region !== state.region) choose(region);
  } else if (type === "input") {
    state.search = searchable(target.value);
    drawTable(state.region === null ? [] : flowsOf(state.region));
  }
}

let explorerMap = null;
if (byId("explorer") && state.indicator) {
  byId("explorer").hidden = false;
  if (byId("explorer_map")) explorerMap = makeMap(byId("explorer_map"), { choose, describe });
  setOptions("view", (data.views ?? []).map(({ name }) => [name, say(`view_${name}`)]), data.fairView);
  setOptions("indicator", data.indicators.map(({ title }, at) => [at, title]), 0);
  setOptions("sex", Object.entries(data.sexes), state.sex);
  byId("names").append(...data.names.map((name) => new Option(name)));
  const onChange = (id, apply, type = "change") => byId(id)?.addEventListener(type, ({ target }) => { apply(target.value); drawAll(); });
  onChange("indicator", (at) => Object.assign(state, { indicator: data.indicators[at], sort: null, region: null }));
  onChange("period", (at) => (state.dates[state.indicator.basis] = datesShown()[at]), "input");
  onChange("view", (name) => (state.view = data.views.find((view) => view.name === name)));
  for (const option of ["net", "values"]) onChange(`show-${option}`, () => (state[option] = byId(`show-${option}`).checked));
  onChange("sex", (sex) => (state.sex = sex));
  byId("clear").addEventListener("click", () => { choose(null); byId("search").focus(); });
  for (const type of ["input", "change"]) byId("search").addEventListener(type, onSearch);
  drawAll();
  // Labels are placed by their widths, which are only right once the fonts are in.
  Promise.all([400, 600].map((weight) => document.fonts.load(`${weight} 12px "Geodemog Sans"`))).then(drawSelection);
}
