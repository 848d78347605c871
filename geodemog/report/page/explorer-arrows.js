// One region's flows as arrows, in pixels.
const MOST_ARROWS = 20, WIDEST_ARROW = 12, LEAST_OF_WIDEST = 0.01;
const totalOf = (flows) => flows.reduce((sum, { value }) => sum + value, 0);

// A curve that keeps to the right of its way, so that a flow and its return do not meet.
function arrowCurve(start, end, weight) {
  const length = Math.max(start.distanceTo(end), 0.01);
  const along = start.equals(end) ? L.point(0, 0) : end.subtract(start).divideBy(length), right = L.point(-along.y, along.x);
  // Between close neighbours it swings out into a loop, which has room for a head.
  const shortfall = Math.max(0, 46 + weight - length);
  const bulge = right.multiplyBy(0.1 * length + 1.9 * weight + 0.6 * shortfall), lead = along.multiplyBy(length / 3 - 0.6 * shortfall);
  const controls = [start, start.add(lead).add(bulge), end.subtract(lead).add(bulge), end];
  // Points along a cubic Bezier curve.
  return Array.from({ length: 121 }, (_, step) => {
    const t = step / 120, shares = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t ** 3];
    return controls.reduce((sum, point, at) => sum.add(point.multiplyBy(shares[at])), L.point(0, 0));
  });
}

// Lay out the flows (largest first) that fit in the frame. `pixelOf` gives a region's place.
function layOutArrows(flows, region, pixelOf, hasRoom) {
  const arrows = [], heads = [], hub = pixelOf(region);
  let isCropped = false;
  for (const flow of flows) {
    if (arrows.length === MOST_ARROWS || flow.value < LEAST_OF_WIDEST * flows[0].value) break;
    const weight = Math.max(1, (WIDEST_ARROW * flow.value) / flows[0].value), isInflow = flow.destination === region;
    const start = pixelOf(flow.origin), end = pixelOf(flow.destination), curve = arrowCurve(start, end, weight);
    if (!curve.every(hasRoom)) { isCropped = true; continue; }
    const length = start.distanceTo(end), headLength = 6 + 0.9 * weight, wing = 2.4 + 0.75 * weight;
    // Arrows stop short of the chosen region, and further still where another head is in the way.
    let gap = Math.max(5, Math.min(arrows.length < 2 ? 8 : 24, 0.2 * length));
    const clearOfHub = () => curve.filter((point) => point.distanceTo(hub) >= gap && point.distanceTo(isInflow ? start : end) >= 4);
    const isCrowded = (tip) => heads.some((head) => head.tip.distanceTo(tip) < head.wing + wing + 2);
    while (isInflow && gap < 0.5 * length && isCrowded(clearOfHub().at(-1))) gap += 4;
    const points = clearOfHub(), tip = points.at(-1);
    const neck = points.findLastIndex((point) => point.distanceTo(tip) >= headLength); // where the head begins
    if (neck < 1) continue; // both ends are at one place
    if (isInflow) heads.push({ tip, wing });
    arrows.push({ flow, partner: isInflow ? flow.origin : flow.destination, isInflow, weight, wing, tip, shaft: points.slice(0, neck + 1), colour: isInflow ? BLUE : ORANGE });
  }
  return { arrows, isCropped };
}

// Thin arrows go above thick ones, each with a white edge to part it from those below.
function drawArrows(arrows) {
  const path = (points) => `M${points.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
  return arrows.flatMap(({ flow, isInflow, weight, wing, tip, shaft, colour }) => {
    const base = shaft.at(-1), heading = tip.subtract(base).divideBy(tip.distanceTo(base)), side = L.point(-heading.y, heading.x).multiplyBy(wing);
    const d = path([...shaft, base.add(heading)]), head = `${path([base.add(side), tip, base.subtract(side)])}Z`;
    return [
      svg("path", { d, fill: "none", stroke: "#fff", "stroke-width": weight + Math.min(1.2, 0.4 * weight) }),
      svg("path", { d: head, fill: colour, stroke: "#fff", "stroke-width": 1.2, "paint-order": "stroke" }),
      svg("path", { d, fill: "none", stroke: colour, "stroke-width": weight, class: isInflow ? "inflow" : "outflow", "data-flow": flow.value }),
    ];
  });
}

// Spots for an arrow's value, on it or just outside its curve, where it cannot be taken for another's.
const alongArrow = (arrow, arrows) => (width, height) => {
  const { shaft, weight, tip } = arrow, way = tip.subtract(shaft[0]), right = L.point(-way.y, way.x).divideBy(tip.distanceTo(shaft[0]) || 1);
  const aside = right.multiplyBy((weight + Math.abs(right.x) * width + Math.abs(right.y) * height) / 2 + 2);
  const rivals = arrows.filter((other) => other !== arrow && other.isInflow === arrow.isInflow).flatMap((other) => other.shaft);
  const otherEnds = arrows.filter((other) => other.partner !== arrow.partner).map((other) => (other.isInflow ? other.shaft[0] : other.tip));
  const isNear = (spot, gap) => ({ x, y }) => Math.abs(x - spot.x) < width / 2 + gap && Math.abs(y - spot.y) < height / 2 + gap;
  const isClear = (spot) => !rivals.some(isNear(spot, 8)) && !otherEnds.some(isNear(spot, 24));
  const points = [0.55, 0.4, 0.7, 0.25, 0.85, 0.1].map((share) => shaft[Math.floor(share * shaft.length)]);
  return [1, 1.3].flatMap((far) => points.map((point) => point.add(aside.multiplyBy(far)))).filter(isClear);
};
