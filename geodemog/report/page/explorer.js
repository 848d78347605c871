// The explorer: one choice of indicator, period, sex and region drives the map, chord and table.
const MOST_TABLE_ROWS = 100;
const state = { indicator: data.indicators?.[0], dates: {}, sex: data.sex, region: null, search: "", sort: null, view: data.views?.find(({ name }) => name === data.fairView), net: false, values: false };
for (const { basis, date } of data.indicators ?? []) state.dates[basis] = date;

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

function partnerTable(region, own) {
  const flows = currentFlows(), partners = new Map(), absent = flows.absentIsZero ? 0 : null;
  const margins = new Map(); // by partner: those of the flow in and the flow out
  const set = (origin, destination, value, margin) => {
    const other = origin === region ? destination : origin;
    if (!partners.has(other)) partners.set(other, [absent, absent]);
    partners.get(other)[+(origin === region)] = value;
    margins.set(other, Object.assign(margins.get(other) ?? [], { [+(origin === region)]: margin }));
  };
  own.forEach(({ origin, destination, value, margin }) => set(origin, destination, value, margin));
  flows.zeros?.forEach((pair, at) => pair.includes(region) && set(...pair, 0, flows.zeroMargins[at]));
  flows.unknown.forEach((pair) => pair.includes(region) && set(...pair, null));
  const name = { region: data.names[region] }, count = (way) => (value, other) => estimate(value, margins.get(other)[way]);
  const netMargin = (other) => {
    const both = margins.get(other);
    return flows.margins && !both.includes(null) ? Math.hypot(both[0] ?? 0, both[1] ?? 0) : null;
  };
  const net = (value, other) => estimate(value, netMargin(other), 0, true);
  return {
    netMargin,
    title: joined(say("partners", name), whenOfPairs()),
    columns: [[say("to", name), count(0)], [say("from", name), count(1)], [say("net", name), net]],
    rows: [...partners].map(([other, [came, left]]) => [other, came, left, came === null || left === null ? null : came - left]),
    sortBy: 1,
    note: `${data.estimated?.note ?? ""} ${flows.cut ? say("largest_only") : flows.absentIsZero ? "" : say("unknown_flows")}`,
  };
}

function regionTable() {
  const slices = data.indicators.map((indicator) => sliceOf(indicator));
  const isMixed = new Set(data.indicators.map(({ basis }) => when(basis))).size > 1;
  const heading = ({ title, basis }) => (isMixed ? joined(title, dateText(basis)) : title);
  return {
    title: joined(say("all_regions"), isMixed ? "" : when(state.indicator.basis)),
    columns: data.indicators.map((indicator, at) => [heading(indicator), (value, region) => valueText(indicator, value, slices[at].margins?.[region])]),
    rows: data.codes.map((_, region) => [region, ...slices.map(({ values }) => values[region] ?? null)]),
    sortBy: data.indicators.indexOf(state.indicator) + 1,
    note: "",
  };
}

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
  table.tHead.replaceChildren(html("tr", {}, ...[say("region"), ...columns.map(([label]) => label)].map((label, at) =>
    html("th", { scope: "col", class: at ? "number" : null, "aria-sort": at !== column ? null : descending ? "descending" : "ascending" },
      html("button", { type: "button", onclick: () => sortOn(at) }, label.replaceAll("–", "–\u2060")))))); // a period stays on one line
  table.tBodies[0].replaceChildren(...found.slice(0, MOST_TABLE_ROWS).map(([region, ...values]) =>
    html("tr", { class: region === state.region ? "chosen" : null },
      html("td", {}, html("button", { type: "button", "data-code": data.codes[region], onclick: () => choose(region) }, html("bdi", {}, data.names[region]))),
      ...values.map((value, at) => html("td", { class: "number" }, columns[at][1](value, region))))));
  byId("table-title").textContent = title;
  const cut = found.length > MOST_TABLE_ROWS ? say("first_rows", { shown: number(MOST_TABLE_ROWS), all: number(found.length) }) : "";
  byId("table-note").textContent = `${cut} ${note} ${data.sampling?.note ?? ""}`;
}

function drawLegend(arrows) {
  const { series, values, unclear } = sliceOf(state.indicator);
  const key = (label, attributes) => html("span", {}, html("i", attributes), label);
  const strip = html("div", { class: "strip" }, ...(series?.colours ?? []).map((colour, at) =>
    html("span", { style: `background:${colour}` }, html("bdi", { dir: document.dir }, series.bounds[at] ?? ""))));
  const widest = ({ value, origin, destination }) =>
    html("span", {}, say("widest_flow", { flow: number(value), origin: data.names[origin], destination: data.names[destination] }));
  byId("legend").replaceChildren(...(arrows
    ? [key(say(state.net ? "net_in" : "inflows"), { style: `background:${BLUE}` }),
      key(say(state.net ? "net_out" : "outflows"), { style: `background:${ORANGE}` }), ...arrows.slice(0, 1).map(widest)]
    : [strip, unclear.length ? key(data.sampling.key, { style: `background:${data.sampling.colour}` }) : "",
      !values.length || values.includes(null) ? key(data.text.missing, { class: "hatched" }) : "",
      state.view.name === "inhabited" ? key(say("empty"), { class: "edged", style: `background:${PLAIN_LAND}` }) : "",
      state.view.name !== "cartogram" && data.context?.capital ? key(say("capital"), { class: "capital" }) : ""]));
  const { title, units, basis } = state.indicator;
  byId("map-title").textContent = arrows ? joined(say(state.net ? "net_arrows" : "arrows", { region: data.names[state.region] }), whenOfPairs()) : joined(title, units, when(basis));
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
    notes.push(data.estimated?.note, flows.cut && say("largest_only"), net && !flows.absentIsZero && say("net_unknown"), net && flows.margins && say("net_unclear"));
  } else if (sliceOf(state.indicator).series?.dates.length > 1) notes.push(say("shared_classes"));
  byId("map-note").textContent = notes.filter(Boolean).join(" ");
}

function drawMap(own) {
  const { region, view } = state, { series, values, classes, unclear } = sliceOf(state.indicator);
  const arrows = !own.length ? null : state.net ? netFlowsOf(region, own) : own;
  const colourOf = (at) => ((values[at] ?? null) === null ? null : unclear.includes(at) ? data.sampling.colour : series.colours[classes[at]]);
  byId("arrow-options").hidden = !arrows;
  drawLegend(arrows);
  explorerMap.show({ view, region, arrows, colourOf, withValues: state.values, onDrawn: (drawn) => drawMapNote(arrows, drawn) });
}

function describe(region) {
  const { values, margins } = sliceOf(state.indicator), value = values[region] ?? null;
  return `${data.names[region]}: ${value === null ? data.text.missing : valueText(state.indicator, value, margins?.[region])}`;
}

function drawSelection() {
  const { region } = state, flows = currentFlows(), own = region === null ? [] : flowsOf(region);
  const totals = (data.estimated ? null : flows) ?? data.totals?.[state.sex]?.[state.dates.flows];
  const [came, left] = [totals?.in[region] ?? null, totals?.out[region] ?? null];
  byId("status").textContent = region === null ? say(flows ? "prompt" : "prompt_no_flows")
    : came === null || left === null ? describe(region)
    : say("summary", { region: data.names[region], in: estimate(came, totals.inMargins?.[region]),
      out: estimate(left, totals.outMargins?.[region]), net: estimate(came - left, totals.netMargins?.[region], 0, true) });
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
  const search = ({ target, type, inputType }) => {
    const region = data.names.indexOf(target.value), isTyping = type === "input" && inputType && inputType !== "insertReplacementText";
    if (region >= 0 && !isTyping) return region !== state.region && choose(region);
    if (type !== "input") return;
    state.search = searchable(target.value);
    drawTable(state.region === null ? [] : flowsOf(state.region));
  };
  for (const type of ["input", "change"]) byId("search").addEventListener(type, search);
  drawAll();
  // Labels are placed by their widths, which are only right once the fonts are in.
  Promise.all([400, 600].map((weight) => document.fonts.load(`${weight} 12px "Geodemog Sans"`))).then(drawSelection);
}
