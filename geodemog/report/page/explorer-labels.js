// Labels on the explorer's map, in pixels. The first to ask gets the room, so none collides or leaves the frame.
function makeLabels(frame) {
  const taken = [], nodes = [];
  const isFree = (box) => frame.contains(box) && !taken.some((other) => other.overlaps(box));
  const boxAt = ({ x, y }, width, height) => L.bounds([x - width / 2, y - height / 2], [x + width / 2, y + height / 2]);

  // `spots` gives the centres to try for a label of a given width and height. `values` go under its text.
  function add(text, spots, { size = 11, weight = 400, kind = "place", values = [] } = {}) {
    const names = text ? wrapText(text, 110, (line) => textWidth(line, size, weight)) : [], leading = size * 1.3;
    const lines = [...names.map((line) => ({ text: line, weight })), ...values.map((value) => ({ ...value, weight: 600 }))];
    const width = Math.max(...lines.map((line) => textWidth(line.text, size, line.weight))) + 4, height = lines.length * leading + 3;
    const spot = lines.length && spots(width, height).find((centre) => isFree(boxAt(centre, width, height)));
    if (!spot) return false;
    taken.push(boxAt(spot, width, height));
    nodes.push(svg("text", { class: kind, "font-size": size }, ...lines.map((line, at) => svg("tspan", {
      x: spot.x, y: spot.y + size / 3 + (at - (lines.length - 1) / 2) * leading, "font-weight": line.weight, class: line.kind ?? null,
    }, directed(line.text)))));
    return true;
  }
  return {
    nodes,
    add,
    isFree: (centre, side) => isFree(boxAt(centre, side, side)),
    reserve: (centre, width, height = width) => taken.push(boxAt(centre, width, height)),
  };
}

// Eight spots round a point; those that lie towards `heading` come first.
const beside = (point, gap, heading = L.point(1, -0.1)) => (width, height) =>
  [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]]
    .map(([x, y]) => ({ x, y, length: Math.hypot(x, y) }))
    .sort((a, b) => (b.x * heading.x + b.y * heading.y) / b.length - (a.x * heading.x + a.y * heading.y) / a.length)
    .map(({ x, y, length }) => point.add([x * (width / 2 + gap / length), y * (height / 2 + gap / length)]));

const dot = ({ x, y }, r, fill = INK) => svg("circle", { cx: x, cy: y, r, fill, stroke: "#fff", "stroke-width": 1 });

// Regions in order of importance: each named inside its own shape if there is room, else beside a dot.
function nameRegions(labels, regions, { pixelOf, spotsInside, radiusOf }) {
  for (const region of regions) {
    const name = data.names[region], point = pixelOf(region);
    if (labels.add(name, (width, height) => spotsInside(region, width, height)) || !labels.isFree(point, 9)) continue;
    if (!labels.add(name, beside(point, 3 + radiusOf(region)))) continue;
    labels.reserve(point, 9);
    labels.nodes.push(dot(point, 2.2));
  }
}

// The ends of the arrows, largest first, and their values. The largest has its value unasked.
function nameArrows(labels, arrows, region, pixelOf, withValues) {
  const hub = pixelOf(region), partners = [...new Set(arrows.map(({ partner }) => partner))];
  for (const end of [region, ...partners]) labels.reserve(pixelOf(end), 6);
  for (const { tip, shaft, wing } of arrows.slice(0, 2)) labels.reserve(tip.add(shaft.at(-1)).divideBy(2), wing * 1.6);
  const name = (end, heading, style) => labels.add(data.names[end], (...size) => [6, 12, 22].flatMap((gap) => beside(pixelOf(end), gap, heading)(...size)), style);
  const valueOf = ({ flow, isInflow }) => ({ text: number(flow.value), kind: isInflow ? "value in" : "value out" });
  // The chosen region is named on the side that faces away from its partners.
  const away = partners.reduce((sum, end) => sum.add(hub.subtract(pixelOf(end)).divideBy(hub.distanceTo(pixelOf(end)) || 1)), L.point(0, 0));
  name(region, away, { size: 13, weight: 600 });
  // The other names keep off the thick arrows.
  for (const { shaft, weight } of arrows.filter(({ weight }) => weight > 5)) {
    for (let at = 0; at < shaft.length; at += 6) labels.reserve(shaft[at], weight * 0.7);
  }
  for (const end of partners) {
    const valued = arrows.filter((arrow, at) => arrow.partner === end && (withValues || at === 0)), heading = pixelOf(end).subtract(hub);
    // A value with no clear spot on its arrow goes under the name at the arrow's far end.
    const values = valued.filter((arrow) => !labels.add("", alongArrow(arrow, arrows), { values: [valueOf(arrow)] })).map(valueOf);
    if (!name(end, heading, { values })) name(end, heading);
  }
  labels.nodes.unshift(...partners.map((end) => dot(pixelOf(end), 2.8)), dot(hub, 4.5));
}
