// The explorer's map: regions shaded by an indicator, and one region's flows as arrows.
function makeMap(map, { choose, describe }) {
  const UNIT = 40; // the outlines' units in one of Leaflet's
  const place = ([x, y]) => [-y / UNIT, x / UNIT];
  const onCanvas = map.options.preferCanvas;
  const frame = [place([0, 0]), place(data.frame)];
  const fit = () => {
    map.setMinZoom(-5).fitBounds(frame, { padding: [8, 8], animate: false });
    map.setMinZoom(map.getZoom()).setMaxZoom(map.getZoom() + 6);
  };
  map.invalidateSize();
  fit();
  map.on("resize", fit);
  L.control.zoom({ position: "bottomright", zoomInTitle: say("zoom_in"), zoomOutTitle: say("zoom_out") }).addTo(map);

  const ringsOf = (region) =>
    outlineOf(region).split("Z").filter(Boolean).map((ring) => {
      const steps = ring.match(/-?\d+/g), points = [];
      for (let at = 0, x = 0, y = 0; at < steps.length; at += 2) points.push(place([(x += +steps[at]), (y += +steps[at + 1])]));
      return points;
    });

  function hatch() {
    if (!onCanvas) return "url(#missing)";
    const tile = html("canvas", { width: 5, height: 5 }), pen = tile.getContext("2d");
    pen.strokeStyle = "#9aa4ad";
    pen.stroke(new Path2D("M0 5L5 0"));
    return pen.createPattern(tile, "repeat");
  }

  const tooltip = L.tooltip({ direction: "top", offset: [0, -6] });
  function add(layer, region) {
    layer.addTo(map).on({
      click: () => choose(region),
      mousemove: ({ latlng }) => map.openTooltip(tooltip.setContent(html("div", { dir: document.dir }, describe(region))).setLatLng(latlng)),
      mouseout: () => map.closeTooltip(tooltip),
    });
    layer.getElement()?.setAttribute("data-code", data.codes[region]);
    return [layer, region];
  }
  for (const [x, y, width, height] of data.moved) {
    L.rectangle([place([x, y]), place([x + width, y + height])], { color: "#c4cbd1", weight: 1, fill: false, interactive: false }).addTo(map);
  }
  const hasOutlines = Boolean(byId("r0"));
  const border = { color: "#fff", weight: onCanvas ? 0.2 : 0.8, smoothFactor: 0.4 };
  const layers = [
    ...(hasOutlines ? data.codes : []).map((_, region) => add(L.polygon(ringsOf(region), border), region)),
    ...data.tiny.map((region) =>
      add(L.circleMarker(place(data.points[region]), { radius: hasOutlines ? 4 : onCanvas ? 3 : 9, color: INK, weight: 0.7 }), region)),
  ];

  // Arrows have their own SVG, so that choosing a region does not redraw thousands of outlines.
  map.createPane("flows").style.cssText = "z-index:450;pointer-events:none";
  const renderer = L.svg({ pane: "flows" }), overlay = L.layerGroup().addTo(map);
  let shown = { region: null, flows: [] };

  function drawArrow({ origin, destination, value }, largest) {
    const [start, end] = [origin, destination].map((region) => map.project(place(data.points[region])));
    const along = end.subtract(start), length = start.distanceTo(end);
    if (length < 1) return;
    const weight = Math.max(1, (10 * value) / largest);
    const normal = L.point(-along.y, along.x).divideBy(length);
    const control = start.add(along.divideBy(2)).add(normal.multiplyBy(0.18 * length + 2 * weight));
    const at = (t) => start.multiplyBy((1 - t) ** 2).add(control.multiplyBy(2 * t * (1 - t))).add(end.multiplyBy(t * t));
    const neck = Math.max(0.6, 1 - (9 + weight) / length), tip = at(Math.max(0.95, 1 - 3 / length)), base = at(neck);
    const heading = tip.subtract(base), wing = L.point(-heading.y, heading.x).multiplyBy((2.5 + 0.7 * weight) / tip.distanceTo(base));
    const isInflow = destination === shown.region, color = isInflow ? BLUE : ORANGE;
    const style = { renderer, color, interactive: false };
    const curve = Array.from({ length: 21 }, (_, step) => map.unproject(at((neck * step) / 20)));
    const line = L.polyline(curve, { ...style, weight, opacity: 0.85, lineCap: "butt", className: isInflow ? "inflow" : "outflow" });
    line.addTo(overlay).getElement().setAttribute("data-flow", value);
    L.polygon([base.add(wing), tip, base.subtract(wing)].map((point) => map.unproject(point)), { ...style, stroke: false, fillOpacity: 0.85 }).addTo(overlay);
  }

  function drawFlows() {
    overlay.clearLayers();
    if (shown.region === null) return;
    if (hasOutlines) L.polygon(ringsOf(shown.region), { renderer, color: INK, weight: 1.5, fill: false, interactive: false }).addTo(overlay);
    for (const flow of shown.flows) drawArrow(flow, shown.flows[0].value);
    nameEnds();
  }

  // Names for the ends of the arrows, largest first, as long as they do not collide.
  function nameEnds() {
    const taken = [];
    for (const region of new Set([shown.region, ...shown.flows.flatMap(({ origin, destination }) => [origin, destination])])) {
      const where = place(data.points[region]), { x, y } = map.project(where), width = 6.5 * data.names[region].length;
      const spot = [[8, -8], [-width - 8, -8], [-width / 2, -24], [-width / 2, 8]].find(([dx, dy]) =>
        !taken.some((box) => box.intersects(L.bounds([x + dx, y + dy], [x + dx + width, y + dy + 15]))));
      if (!spot) continue;
      taken.push(L.bounds([x + spot[0], y + spot[1]], [x + spot[0] + width, y + spot[1] + 15]));
      const icon = L.divIcon({ html: html("bdi", {}, data.names[region]), className: "place", iconSize: [width, 15], iconAnchor: spot.map((shift) => -shift) });
      L.marker(where, { icon, interactive: false, keyboard: false }).addTo(overlay);
    }
  }

  // Close in on the ends of most of the moves: in a crowded delta they would be one blot.
  function frameFlows(flows) {
    let left = 0.6 * flows.reduce((sum, { value }) => sum + value, 0);
    const ends = flows.filter(({ value }) => (left -= value) + value > 0).flatMap(({ origin, destination }) => [origin, destination]);
    const bounds = ends.length ? L.latLngBounds(ends.map((region) => place(data.points[region]))).pad(0.2) : frame;
    const isClose = ends.length && map.getBoundsZoom(bounds) > map.getMinZoom() + 0.6;
    map.fitBounds(isClose ? bounds : frame, { padding: [8, 8], animate: false, maxZoom: map.getMinZoom() + 3.5 });
  }
  map.on("zoomend", drawFlows);

  const missing = hatch();
  return {
    shade(colourOf) {
      for (const [layer, region] of layers) {
        const colour = colourOf(region), isDot = layer instanceof L.CircleMarker;
        layer.setStyle({ fillColor: colour ?? missing, fillOpacity: 1, color: isDot ? INK : colour || onCanvas ? "#fff" : "#c4cbd1" });
      }
    },
    showFlows(region, flows) {
      const isNew = region !== shown.region;
      shown = { region, flows };
      if (isNew) frameFlows(flows);
      map.getPane("overlayPane").style.opacity = flows.length ? 0.3 : 1;
      drawFlows();
    },
  };
}
