// Labels on the explorer's map, in pixels. The first to ask gets the room, so none collides or leaves the frame.
function makeLabels(frame) {
  const taken = [], nodes = [];
  const isFree = (box) => frame.contains(box) && !taken.some((other) => other.overlaps(box));
  const boxAt = ({ x, y }, width, height) => L.bounds([x - width / 2, y - height / 2], [x + width / 2, y + height / 2]);

  // `spots` gives the centres to try for a label of a given width and height.
  function add(text, spots, { size = 11, weight = 400, kind = "place", colour = null } = {}) {
    const widthOf = (line) => textWidth(line, size, weight), lines = wrapText(text, 110, widthOf), leading = size * 1.25;
    const width = Math.max(...lines.map(widthOf)) + 4, height = lines.length * leading + 2;
    const spot = spots(width, height).find((centre) => isFree(boxAt(centre, width, height)));
    if (!spot) return false;
    taken.push(boxAt(spot, width, height));
    nodes.push(svg("text", { class: kind, "font-size": size, "font-weight": weight, style: colour && `fill:${colour}` },
      ...lines.map((line, at) => svg("tspan", { x: spot.x, y: spot.y + size / 3 + (at - (lines.length - 1) / 2) * leading }, directed(line)))));
    return true;
  }
  return { nodes, add, isFree: (centre, side) => isFree(boxAt(centre, side, side)), reserve: (centre, width, height = width) => taken.push(boxAt(centre, width, height)) };
}

// Eight spots round a point; those that lie towards `heading` come first.
const beside = (point, gap, heading = L.point(1, -0.1)) => (width, height) =>
  [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]]
    .map(([x, y]) => ({ x, y, length: Math.hypot(x, y) }))
    .sort((a, b) => (b.x * heading.x + b.y * heading.y) / b.length - (a.x * heading.x + a.y * heading.y) / a.length)
    .map(({ x, y, length }) => point.add([x * (width / 2 + gap / length), y * (height / 2 + gap / length)]));

const dot = ({ x, y }, r, fill = INK) => svg("circle", { cx: x, cy: y, r, fill, stroke: "#fff", "stroke-width": 1 });

// Regions in order of importance: each named inside its own shape if there is room, else beside a dot.
function nameRegions(labels, regions, { pixelOf, spotsInside }) {
  for (const region of regions) {
    const name = data.names[region], point = pixelOf(region);
    if (labels.add(name, (width, height) => spotsInside(region, width, height)) || !labels.isFree(point, 9)) continue;
    if (!labels.add(name, beside(point, 3))) continue;
    labels.reserve(point, 9);
    labels.nodes.push(dot(point, 2.2));
  }
}

// The ends of the arrows, largest first, and their values. The largest always has its value.
function nameArrows(labels, arrows, region, pixelOf, withValues) {
  const otherEnd = ({ flow, isInflow }) => (isInflow ? flow.origin : flow.destination);
  const hub = pixelOf(region), partners = [...new Set(arrows.map(otherEnd))];
  for (const end of [region, ...partners]) labels.reserve(pixelOf(end), 6);
  for (const { tip, shaft, wing } of arrows.slice(0, 2)) labels.reserve(tip.add(shaft.at(-1)).divideBy(2), wing * 1.6);
  for (const { shaft, weight } of arrows.filter(({ weight }) => weight > 5)) shaft.forEach((point, at) => at % 6 || labels.reserve(point, weight * 0.7));
  const name = (end, heading, style) => labels.add(data.names[end], (...size) => [6, 12, 22].flatMap((gap) => beside(pixelOf(end), gap, heading)(...size)), style);
  const value = (arrow) => labels.add(number(arrow.flow.value), alongArrow(arrow), { kind: "value", weight: 600, colour: arrow.isInflow ? "#174a75" : "#8a3c08" });
  const away = partners.reduce((sum, end) => sum.add(hub.subtract(pixelOf(end)).divideBy(hub.distanceTo(pixelOf(end)) || 1)), L.point(0, 0));
  name(region, away, { size: 13, weight: 600 });
  arrows.slice(0, 1).forEach(value);
  for (const end of partners) name(end, pixelOf(end).subtract(hub));
  if (withValues) arrows.slice(1).forEach(value);
  labels.nodes.unshift(...partners.map((end) => dot(pixelOf(end), 2.8)), dot(hub, 4.5));
}
