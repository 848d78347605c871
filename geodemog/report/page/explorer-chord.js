// The explorer's chord diagram. A chosen region that lay inside a group gets an arc of its own.
function chordGroups(region, flows) {
  const { members, names, colours } = data.groups;
  const groups = members.map((regions, at) => ({ regions, name: names[at], colour: colours[at] }));
  const home = groups.findIndex(({ regions }) => regions.includes(region));
  if (region !== null && groups[home]?.regions.length !== 1) {
    groups.splice(Math.max(home, 0), 0, { regions: [region], name: data.names[region], colour: INK });
  }
  const groupOf = new Array(data.codes.length).fill(-1);
  // The first group that lists a region has it, and the chosen one's own comes before its home.
  groups.forEach(({ regions }, at) => {
    for (const member of regions) if (groupOf[member] < 0) groupOf[member] = at;
  });
  // The groups are those of the report's period, and another period may have further regions.
  data.codes.forEach((_, member) => {
    if (groupOf[member] >= 0 || !(flows.in[member] || flows.out[member])) return;
    groupOf[member] = groups.length;
    groups.push({ regions: [member], name: data.names[member], colour: MUTED });
  });
  return { groups, groupOf };
}

// Move one side's labels apart, keeping within `limit` of the middle where they can.
function spreadLabels(labels, limit) {
  const gap = (a, b) => (a.height + b.height) / 2;
  labels.sort((a, b) => a.y - b.y);
  // Push them down from the top, then back up from the bottom.
  labels.forEach((label, at) => (label.y = Math.max(label.y, at ? labels[at - 1].y + gap(label, labels[at - 1]) : -limit)));
  labels.reverse().forEach((label, at) => (label.y = Math.min(label.y, at ? labels[at - 1].y - gap(label, labels[at - 1]) : limit)));
}

// The flows between different groups, from i to j, and their sum.
function groupMatrix(flows, groupOf, size) {
  const matrix = Array.from({ length: size }, () => new Array(size).fill(0));
  let total = 0;
  flows.values.forEach((value, at) => {
    const i = groupOf[flows.origins[at]], j = groupOf[flows.destinations[at]];
    if (i === j) return;
    matrix[i][j] += value;
    total += value;
  });
  return { matrix, total };
}

// Give each group its angles on the ring: its departures, then its arrivals. Returns the angles at
// which the flow from i to j leaves and arrives, and the angle of one migrant.
function layOutRing(groups, matrix, total) {
  const GAP = 0.035, size = groups.length, turn = (2 * Math.PI - size * GAP) / (2 * total || 1);
  const leaves = groups.map(() => []), arrives = groups.map(() => []);
  let angle = GAP / 2;
  groups.forEach((group, i) => {
    const others = groups.slice(1).map((_, step) => (i - step - 1 + size) % size);
    group.start = angle;
    for (const j of others) { leaves[i][j] = angle; angle += matrix[i][j] * turn; }
    for (const j of others) { arrives[j][i] = angle; angle += matrix[j][i] * turn; }
    group.end = angle;
    group.middle = (group.start + angle) / 2;
    angle += GAP;
  });
  return { leaves, arrives, turn };
}

function drawChord(node, flows, region, choose) {
  const { groups, groupOf } = chordGroups(region, flows), focus = groupOf[region];
  const { matrix, total } = groupMatrix(flows, groupOf, groups.length);
  const { leaves, arrives, turn } = layOutRing(groups, matrix, total);
  const width = Math.max(300, Math.min(600, node.parentNode.clientWidth)), font = width < 450 ? 10 : 12;
  const radius = width * (width < 450 ? 0.27 : 0.3), leading = font * 1.3;
  const xy = (angle, r) => [r * Math.sin(angle), -r * Math.cos(angle)];
  const point = (angle, r) => xy(angle, r).map((value) => value.toFixed(1)).join(" ");
  const arc = (from, to, r) => `A${r} ${r} 0 ${+(Math.abs(to - from) > Math.PI)} ${+(to > from)} ${point(to, r)}`;

  function ribbonLook(i, j) {
    if (region === null) return { fill: groups[i].colour, opacity: 0.65 };
    if (j === focus) return { fill: BLUE, opacity: 0.85, class: "inflow" };
    if (i === focus) return { fill: ORANGE, opacity: 0.85, class: "outflow" };
    return { fill: "#aab3bb", opacity: 0.18 };
  }
  const inner = radius - 10, shoulder = radius - 20;
  // The chosen region's ribbons lie over the others, and thin ones over thick.
  const ribbons = matrix.flatMap((row, i) => row.map((value, j) => ({ value, i, j, isChosen: i === focus || j === focus })))
    .filter(({ value }) => value > 0).sort((a, b) => a.isChosen - b.isChosen || b.value - a.value)
    .map(({ value, i, j }) => {
      const sweep = value * turn, a = leaves[i][j], b = arrives[i][j];
      const d = `M${point(a, inner)}${arc(a, a + sweep, inner)}Q0 0 ${point(b, shoulder)}L${point(b + sweep / 2, inner - 1)}L${point(b + sweep, shoulder)}Q0 0 ${point(a, inner)}Z`;
      const hint = say("flow", { origin: groups[i].name, destination: groups[j].name, flow: number(value) });
      return svg("path", { d, ...ribbonLook(i, j) }, svg("title", {}, hint));
    });

  const present = groups.filter(({ start, end }) => end > start);
  const room = width / 2 - radius - 15, widthOf = (text) => textWidth(text, font, 600);
  for (const group of present) {
    group.y = xy(group.middle, radius + 12)[1];
    group.lines = wrapText(group.name, room, widthOf, 1.5 * room);
    group.height = group.lines.length * leading + 1;
  }
  for (const right of [true, false]) {
    const labels = present.filter(({ middle }) => (middle < Math.PI) === right);
    spreadLabels(labels, Math.max(radius + 18, labels.reduce((sum, { height }) => sum + height, 0) / 2));
  }
  let across = width / 2, reach = radius + 30; // these grow until every label is inside
  const arcs = present.map((group) => {
    const { start, end, middle, y, name, regions, lines, height } = group, side = middle < Math.PI ? 1 : -1;
    const nearest = Math.max(0, Math.abs(y) - (height - leading) / 2); // of its lines to the ring
    const x = side * Math.max(Math.sqrt(Math.max((radius + 13) ** 2 - nearest ** 2, 0)), Math.abs(xy(middle, radius)[0]) + 5);
    across = Math.max(across, Math.abs(x) + Math.max(...lines.map(widthOf)) + 2);
    reach = Math.max(reach, Math.abs(y) + height / 2 + 4);
    const label = lines.map((line, at) => svg("tspan", { x, y: y + font / 3 + (at - (lines.length - 1) / 2) * leading }, directed(line)));
    const pick = () => choose(regions[0]);
    function pickByKey(event) {
      if (!["Enter", " "].includes(event.key)) return;
      event.preventDefault();
      pick();
    }
    return svg("g", {
      class: groups[focus] === group ? "group chosen" : "group", role: "button", tabindex: 0, "aria-label": name, "data-code": data.codes[regions[0]],
      onclick: pick, onkeydown: pickByKey,
    },
      svg("path", { d: `M${point(start, radius)}${arc(start, end, radius)}L${point(end, radius - 9)}${arc(end, start, radius - 9)}Z`, fill: group.colour }),
      svg("path", { d: `M${point(middle, radius + 1)}L${x - 2 * side} ${y}`, stroke: "#aab3bb", "stroke-width": 0.7 }),
      svg("text", { "font-size": font, fill: INK, "text-anchor": side > 0 ? "start" : "end" }, ...label));
  });
  node.setAttribute("viewBox", `${-across} ${-reach} ${2 * across} ${2 * reach}`);
  node.replaceChildren(...ribbons, ...arcs);
}
