// The explorer's map: regions shaded by an indicator, or one region's flows as arrows on plain land.
const PLAIN_LAND = data.context?.colours.home ?? "#f5eedd";

// `choose` is called with a region that is clicked, and `describe` gives its tooltip.
function makeMap(element, { choose, describe }) {
  const UNIT = 40; // the outlines' units in one of Leaflet's
  const SETTLED = "#d9ceb2", CHOSEN = "#f8e3a3", BORDER = "#a9a79f";
  const MOST_NAMES = 24, MAIN_SHARE = 0.65;
  const LEAST_ARROW = 22, CLEAR_ARROW = 80; // pixels between the ends of the largest flow
  const place = ([x, y]) => [-y / UNIT, x / UNIT];
  const onCanvas = data.codes.length > 400, hasOutlines = Boolean(byId("r0")), { context } = data;
  const whole = L.latLngBounds(place([0, 0]), place(data.frame)), regions = data.codes.map((_, region) => region);
  // Outlines are projected already, as in print, so the map is a plain plane.
  const map = L.map(element, {
    crs: L.CRS.Simple, preferCanvas: onCanvas, zoomControl: false, attributionControl: false,
    scrollWheelZoom: false, zoomSnap: 0, zoomAnimation: false,
  });
  L.control.zoom({ position: isRtl ? "bottomleft" : "bottomright", zoomInTitle: say("zoom_in"), zoomOutTitle: say("zoom_out") }).addTo(map);
  const pane = (name, level) => {
    map.createPane(name).style.cssText = `z-index:${level};pointer-events:none`;
    return name;
  };
  const below = L.svg({ pane: pane("below", 350), padding: 1 }), above = L.svg({ pane: pane("above", 420), padding: 1 });
  // Arrows and labels have their own SVG, so that they change without redrawing thousands of outlines.
  const marks = map.getPane(pane("marks", 450)).appendChild(svg("svg", { class: "marks", "aria-hidden": true }));

  // The parts of a path that is written as "M x y l dx dy ...".
  const partsOf = (path) =>
    path.split("M").filter(Boolean).map((part) => {
      const steps = part.match(/-?\d+/g), points = [];
      for (let at = 0, x = 0, y = 0; at < steps.length; at += 2) points.push(place([(x += +steps[at]), (y += +steps[at + 1])]));
      return points;
    });
  const area = (path, renderer, fillColor, style = {}) =>
    L.polygon(partsOf(path), { renderer, fillColor, fillOpacity: 1, stroke: false, interactive: false, smoothFactor: 0.4, ...style });

  // The fill for a missing value. A canvas cannot use the page's SVG pattern.
  function hatch() {
    if (!onCanvas) return "url(#missing)";
    const tile = html("canvas", { width: 5, height: 5 }), pen = tile.getContext("2d");
    pen.fillStyle = "#fff";
    pen.fillRect(0, 0, 5, 5);
    pen.strokeStyle = "#9aa4ad";
    pen.stroke(new Path2D("M0 5L5 0"));
    return pen.createPattern(tile, "repeat");
  }
  const missing = hatch(), tooltip = L.tooltip({ direction: "top", offset: [0, -6] });
  const pickable = (layer, region) => layer.on({
    add: () => layer.getElement()?.setAttribute("data-code", data.codes[region]),
    click: () => choose(region),
    mousemove: ({ latlng }) => map.openTooltip(tooltip.setContent(html("div", { dir: document.dir }, describe(region))).setLatLng(latlng)),
    mouseout: () => map.closeTooltip(tooltip),
  });

  function surroundings() {
    const boxes = data.moved.map(([x, y, width, height]) => L.rectangle([place([x, y]), place([x + width, y + height])],
      { renderer: below, color: "#c4cbd1", weight: 1, fillColor: context?.colours.sea ?? "#fff", fillOpacity: 1, interactive: false }));
    if (!context) return boxes;
    const { sea, foreign, home, water } = context.colours;
    const line = (path, renderer, color, className) => L.polyline(partsOf(path), { renderer, color, className, weight: 0.9, interactive: false });
    return [
      area(context.land, below, foreign, { className: "abroad" }),
      area(context.home, below, home),
      line(context.borders, below, "#fff", "borders"),
      line(context.rivers, above, water, "rivers"),
      area(context.lakes, above, sea, { stroke: true, color: water, weight: 0.5, className: "lakes" }),
      ...boxes,
    ];
  }

  // A view's layers: `shaded` take the indicator's colours, and `ground` is the land that nobody lives on.
  function layersOf(view) {
    const edge = { stroke: true, weight: onCanvas ? 0.2 : 0.7, color: BORDER, interactive: true };
    const outlines = () => regions.map((region) => [area(outlineOf(region), undefined, PLAIN_LAND, edge), region]);
    const patches = () => regions.map((region) =>
      [area(view.paths?.[region] ?? outlineOf(region, "p"), undefined, PLAIN_LAND, { ...edge, weight: onCanvas ? 0 : 0.4 }), region]);
    const circles = () => regions.filter((region) => view.radii[region] > 0).map((region) =>
      [L.circle(place(view.points[region]), { ...edge, radius: view.radii[region] / UNIT, fillOpacity: 1 }), region]);
    const loneDot = onCanvas ? 3 : 9; // the radius where there are no outlines
    const dots = () => data.tiny.map((region) =>
      [L.circleMarker(place(data.points[region]), { radius: hasOutlines ? 4 : loneDot, color: INK, weight: 0.7, fillOpacity: 1 }), region]);
    let ground = [], shaded;
    if (view.name === "land") shaded = [...(hasOutlines ? outlines() : []), ...dots()];
    else if (view.name === "inhabited") [ground, shaded] = [outlines(), patches()];
    else shaded = circles();
    const layers = [...ground, ...shaded].map(([layer, region]) => pickable(layer, region));
    return { ground, shaded, group: L.layerGroup([...(isInPlace(view) ? surroundings() : []), ...layers]) };
  }

  let shown = {};
  const isInPlace = (view) => view.name !== "cartogram";
  const pointOf = (region) => (shown.view.points ?? data.points)[region];
  const pixelAt = (point) => map.project(place(point)).subtract(map.getPixelOrigin()).subtract(map.containerPointToLayerPoint([0, 0]));
  const pixelOf = (region) => pixelAt(pointOf(region));

  function zoomButtons() {
    const { x, y } = map.getSize();
    return L.bounds([isRtl ? 7 : x - 47, y - 77], [isRtl ? 47 : x - 7, y - 7]);
  }
  // Whether a point of an arrow is far enough inside the frame for its head to be so too.
  const hasRoom = (point) => L.bounds([12, 12], map.getSize().subtract([12, 12])).contains(point) && !zoomButtons().contains(point);

  const pixelsPerUnit = () => map.options.crs.scale(map.getZoom()) / UNIT;
  const radiusOf = (region) => (shown.view.radii?.[region] ?? 0) * pixelsPerUnit();

  // Where a label of this size would lie wholly on its own region.
  function spotsInside(region, width, height) {
    const { view } = shown, scale = pixelsPerUnit(), [x, y] = pointOf(region);
    if (view.radii) return 2.3 * radiusOf(region) > width ? [pixelOf(region)] : [];
    const shape = new Path2D(outlineOf(region)), [across, down] = [width / scale, height / scale];
    const holds = ([left, top]) => [[-0.45, -0.3], [0.45, -0.3], [0, 0], [-0.45, 0.3], [0.45, 0.3]]
      .every(([dx, dy]) => ruler.isPointInPath(shape, left + dx * across, top + dy * down));
    const near = [[0, 0], [0, 1], [0, -1], [0.5, 0], [-0.5, 0], [0.7, 1], [-0.7, 1], [0.7, -1], [-0.7, -1]].map(([dx, dy]) => [x + dx * across, y + dy * down]);
    return [...near, ...(data.middles ? [data.middles[region]] : [])].filter(holds).map(pixelAt);
  }

  // A neighbour's name may be drawn a little way into the frame, so long as it stays abroad.
  const abroad = new Path2D(context?.land);
  const spotsAbroad = (points, { min, max }) => (width, height) => points.flatMap((point) => {
    const wanted = pixelAt(point), within = (value, low, high, size) => Math.max(low + size / 2 + 0.5, Math.min(high - size / 2 - 0.5, value));
    const spot = L.point(within(wanted.x, min.x, max.x, width), within(wanted.y, min.y, max.y, height));
    const { lat, lng } = map.containerPointToLatLng(spot);
    return spot.distanceTo(wanted) < 25 && ruler.isPointInPath(abroad, lng * UNIT, -lat * UNIT) ? [spot] : [];
  });

  // The capital first, then the chosen region, then the others from the largest down.
  function namePlaces(labels, frame, capital) {
    const { view, region } = shown, point = capital && pixelAt(capital.point);
    if (point && frame.contains(point)) {
      labels.reserve(point, 8);
      labels.nodes.push(svg("rect", { class: "capital", x: point.x - 3, y: point.y - 3, width: 6, height: 6, fill: INK, stroke: "#fff" }));
    }
    const isNamed = point && capital.name && labels.add(capital.name, beside(point, 6), { weight: 600 });
    const inOrder = region === null ? byImportance : [...new Set([region, ...byImportance])];
    const inView = inOrder.filter((at) => view.radii?.[at] !== 0 && frame.contains(pixelOf(at)) && !(isNamed && data.names[at] === capital.name));
    nameRegions(labels, regions.length > 150 ? inView.slice(0, MOST_NAMES) : inView, { pixelOf, spotsInside, radiusOf });
  }

  function drawMarks() {
    if (!shown.view) return;
    const size = map.getSize(), frame = L.bounds([3, 3], size.subtract([3, 3])), labels = makeLabels(frame);
    const { view, region, withValues } = shown, around = isInPlace(view) ? context : null;
    labels.reserve(zoomButtons().getCenter(), 40, 70);
    const { arrows, isCropped } = shown.arrows ? layOutArrows(shown.arrows, region, pixelOf, hasRoom) : { arrows: [] };
    if (shown.arrows) nameArrows(labels, arrows, region, pixelOf, withValues);
    else namePlaces(labels, frame, around?.capital);
    for (const { points, name } of around?.neighbours ?? []) labels.add(name, spotsAbroad(points, frame), { kind: "neighbour" });
    fill(marks, { width: size.x, height: size.y }, []).replaceChildren(...drawArrows(arrows), ...labels.nodes);
    L.DomUtil.setPosition(marks, map.containerPointToLayerPoint([0, 0]));
    shown.onDrawn({ flows: arrows.map(({ flow }) => flow), isCropped });
  }

  // Frame the flows that hold most of the moves, so long as the largest stays long enough to read.
  function frameArrows() {
    const hasLength = ({ origin, destination }) => String(pointOf(origin)) !== String(pointOf(destination));
    const flows = (shown.arrows ?? []).filter(hasLength).slice(0, MOST_ARROWS);
    const still = { animate: false }, [largest] = flows, padding = L.point(110, 110);
    const fitWhole = () => map.setView(whole.getCenter(), map.getMinZoom(), still);
    if (!largest) return fitWhole();
    const endsOf = ({ origin, destination }) => [origin, destination].map((end) => L.latLng(place(pointOf(end))));
    const zoomFor = (ends) => map.getBoundsZoom(L.latLngBounds(ends), false, padding);
    let ends = endsOf(largest);
    // The zooms at which the largest flow is that many pixels long.
    const [least, clear] = [LEAST_ARROW, CLEAR_ARROW].map((pixels) => Math.min(Math.log2(pixels / map.distance(...ends)), map.getMaxZoom() - 1));
    let wanted = MAIN_SHARE * totalOf(flows) - largest.value; // the moves still to bring into the frame
    for (const flow of flows.slice(1)) {
      const wider = [...ends, ...endsOf(flow)];
      if (zoomFor(wider) < Math.min(wanted > 0 ? least : clear, zoomFor(ends))) continue;
      ends = wider;
      wanted -= flow.value;
    }
    const zoom = Math.min(zoomFor(ends), Math.max(clear, map.getMinZoom() + 2.5));
    return zoom > map.getMinZoom() + 0.15 ? map.setView(L.latLngBounds(ends).getCenter(), zoom, still) : fitWhole();
  }

  function fit() {
    map.setMinZoom(-5).fitBounds(whole, { padding: context ? [20, 20] : [8, 8], animate: false });
    map.setMinZoom(map.getZoom()).setMaxZoom(map.getZoom() + 6.5);
    if (shown.arrows) frameArrows();
  }
  fit();
  if (context) { // beyond its reach, land would look like sea
    const [x, y, width, height] = context.reach, far = 20 * width;
    const outside = `M${-far} ${-far}l${2 * far} 0 0 ${2 * far} ${-2 * far} 0M${x} ${y}l${width} 0 0 ${height} ${-width} 0`;
    area(outside, above, "#fff").addTo(map);
  }
  map.on({ resize: fit, moveend: drawMarks });

  function paint({ ground, shaded }, { region: chosen, arrows, colourOf }) {
    const plain = (region, colour) => (region === chosen ? CHOSEN : colour);
    for (const [layer, region] of ground) layer.setStyle({ fillColor: plain(region, PLAIN_LAND) });
    for (const [layer, region] of shaded) {
      let fillColor, color = BORDER;
      if (!arrows) {
        fillColor = colourOf(region) ?? missing;
        const isDot = layer.options.radius && !shown.view.radii;
        if (ground.length) color = "#6d7780";
        else if (isDot) color = INK;
      } else if (ground.length) fillColor = color = SETTLED;
      else fillColor = plain(region, PLAIN_LAND);
      if (layer.options.fillColor !== fillColor || layer.options.color !== color) layer.setStyle({ fillColor, color });
    }
  }

  const people = data.indicators.find(({ name }) => name === "population")?.series[data.sex]?.values.at(-1), moves = currentFlows();
  const importance = (region) => (people ? people[region] : moves && moves.in[region] + moves.out[region]) ?? 0;
  const byImportance = [...regions].sort((a, b) => importance(b) - importance(a));
  const built = new Map(), ring = L.layerGroup().addTo(map);
  return {
    // `arrows` are the chosen region's flows, largest first, or null to shade the regions by `colourOf`.
    show(next) {
      const before = shown, { view, region } = (shown = next);
      if (!built.has(view)) built.set(view, layersOf(view));
      paint(built.get(view), next);
      if (view !== before.view) {
        built.get(before.view)?.group.remove();
        built.get(view).group.addTo(map);
        element.style.background = isInPlace(view) && context ? context.colours.sea : "#fff";
      }
      ring.clearLayers();
      if (region !== null && hasOutlines && isInPlace(view)) area(outlineOf(region), above, null, { fill: false, stroke: true, color: MUTED, weight: 1.2 }).addTo(ring);
      // The reader's own zoom stays, unless the largest flow would be lost.
      const isLost = next.arrows?.length && layOutArrows(next.arrows.slice(0, 1), region, pixelOf, hasRoom).isCropped;
      if (view !== before.view || region !== before.region || isLost) frameArrows();
      drawMarks();
    },
  };
}
