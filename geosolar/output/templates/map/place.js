// Every layer at one place: its value, its error and its months.
const series = DATA.layers.reduce((all, layer) => all.set(layer.series, [...(all.get(layer.series) ?? []), layer]), new Map());
const byStem = new Map(DATA.layers.map((layer) => [layer.stem, layer]));

// The error's layer, if it was built in the same way.
function errorOf(layer) {
  const error = byStem.get(layer.error);
  return error && error.run === layer.run && error.unit === layer.unit ? error : null;
}

// Of a series, the layer of that period; else its last, which is the year's if that was built.
function inPeriod(layers, period) {
  return layers.find((layer) => layer.period === period) ?? layers.at(-1);
}

function shape(parent, tag, attributes, text = "") {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

function withError(layer, readings) {
  const error = readings.get(errorOf(layer));
  const reading = readings.get(layer);
  return worded(layer, reading) + (error ? ` ± ${number(error.value, Math.min(error.decimals, reading.decimals))}` : "");
}

function monthChart(parent, months, readings, now, show) {
  const spans = months.map((layer) => [readings.get(layer).value, readings.get(errorOf(layer))?.value ?? 0]);
  const top = Math.max(...spans.map(([value, error]) => value + error)) || 1, width = Math.min((PERSIAN ? 280 : 294) / months.length, 50);
  const chart = shape(parent, "svg", { viewBox: `0 0 330 ${PERSIAN ? 116 : 86}`, role: "img", "aria-label": WORDS.numbers, direction: "ltr" });
  const y = (value) => 70 - (60 * Math.max(value, 0)) / top, left = PERSIAN ? 294 - width * months.length : 36;
  for (const level of [0, top]) {
    shape(chart, "line", { x1: left, x2: left + width * months.length, y1: y(level), y2: y(level), class: "rule" });
    shape(chart, "text", { x: PERSIAN ? 297 : 33, y: y(level) + 3, "text-anchor": PERSIAN ? "start" : "end" }, digits(+level.toPrecision(level < 0.1 ? 2 : 3)));
  }
  months.forEach((layer, i) => {
    const [value, error] = spans[i], x = left + width * (PERSIAN ? months.length - 1 - i : i), middle = x + width / 2;
    const bar = shape(chart, "rect", { x: x + 2, y: y(value), width: width - 4, height: 70 - y(value), class: layer === now ? "now" : "" });
    shape(bar, "title", {}, `${layer.period_name}: ${withError(layer, readings)}`);
    bar.onclick = () => show(layer);
    if (error) shape(chart, "line", { x1: middle, x2: middle, y1: y(value - error), y2: y(value + error), class: "error" });
    const slanted = { y: 78, "text-anchor": "end", transform: `rotate(-45 ${middle} 78)` };
    shape(chart, "text", { x: middle, y: 81, "text-anchor": "middle", ...(PERSIAN && slanted) }, layer.period_name.slice(0, PERSIAN ? 99 : 3));
  });
}

function row(table, name, value) {
  const line = add(table, "tr");
  add(line, "td", name, "text");
  add(line, "td", value);
}

function parcelAt(lat, lon) {
  return DATA.parcels.find(({ corners }) => L.latLngBounds(points(corners.flat())).contains([lat, lon]));
}

function describe(panel, lat, lon, name) {
  const km = ([, , townLat, townLon]) => L.CRS.Earth.distance(L.latLng(lat, lon), L.latLng(townLat, townLon)) / 1000;
  const town = DATA.places.towns.reduce((best, other) => (km(other) < km(best) ? other : best));
  const near = km(town) < 1.5 ? townName(town) : phrase("near", { km: number(km(town), 0), town: townName(town) });
  const parcel = parcelAt(lat, lon);
  add(panel, "h2", name || (parcel ? `${WORDS.parcel} ${digits(parcel.rank)}` : near));
  add(panel, "p", position(lat, lon), "hint position");
}

// Whether a place lies in a likely gap of this layer: a ray to the west crosses the outlines an odd number of times.
function inGap({ stem }, lat, lon) {
  const crossings = (DATA.gaps[DATA.gaps_of[stem]] ?? []).map(points).flatMap((ring) => ring.slice(1).filter(([y, x], i) => {
    const [y0, x0] = ring[i];
    return y0 > lat !== y > lat && x0 + ((lat - y0) * (x - x0)) / (y - y0) < lon;
  }));
  return crossings.length % 2 === 1;
}

async function readAll(lat, lon) {
  const readings = new Map(), rule = await rasters.ruled_out?.read(lat, lon).catch(() => null);
  if (rule?.value) readings.rule = DATA.rules[rule.value][0];
  await Promise.all(DATA.layers.map(async (layer) => {
    const reading = await rasters[layer.stem].read(lat, lon).catch(complain);
    if (reading) readings.set(layer, reading);
  }));
  return readings;
}

// A card holds one series from one build, so that neither its chart nor its table mixes two.
function drawCard(parent, layers, readings, { period, show, open, parcel, warns }) {
  const layer = inPeriod(layers, period), card = add(parent, "article");
  Object.assign(card.dataset, { series: layer.series, run: layer.run });
  const screened = layer.stem === "suitability";
  if (screened && parcel) {
    add(card, "h3", WORDS.of_parcel);
    const table = add(card, "table", "", "facts parcel-facts");
    for (const [, heading, text] of parcel.facts) row(table, heading, text);
  }
  add(card, "h3", [layer.series_title, layer.period_name].filter(Boolean).join(PERSIAN ? "، " : ", "));
  const line = add(card, "p");
  add(line, "strong", withError(layer, readings), "value").dir = layer.classes ? "auto" : "ltr";
  add(line, "span", ` ${screened ? phrase("of_cell", { km: rasters[layer.stem].km }) : layer.unit}`, "hint");
  if (screened && readings.rule) add(card, "p", readings.rule, "rule-name");
  if (warns(layer)) add(card, "p", DATA.in_gap, "warning gap");
  if (layer.run) add(add(card, "p", "", "hint"), "bdi", layer.run);
  for (const calendar of "mj") {
    const months = layers.filter((other) => other.period?.[0] === calendar);
    if (months.length > 1) monthChart(card, months, readings, layer, show);
  }
  if (layers.length > 1) {
    const details = Object.assign(add(card, "details"), { open: open.has(layer.series + layer.run) });
    add(details, "summary", WORDS.numbers);
    const table = add(details, "table", "", "facts");
    for (const other of layers) row(table, other.period_name, withError(other, readings));
  }
}

// The layers of each card, with the one on the map first. An error stands beside its estimate, and needs none.
function cardsOf(readings, current) {
  const errors = new Set([...readings.keys()].map(errorOf)), cards = new Map();
  for (const layer of DATA.layers.filter((layer) => readings.has(layer))) {
    const name = `${layer.series} ${layer.run}`;
    cards.set(name, [...(cards.get(name) ?? []), layer]);
  }
  const order = (layers) => (layers.includes(current) ? 0 : layers[0].series === current.series ? 1 : 2);
  return [...cards.values()].filter((layers) => order(layers) < 2 || !layers.every((layer) => errors.has(layer))).sort((a, b) => order(a) - order(b));
}

function tell({ lat, lon, name, readings }, current, period, show) {
  const panel = $("place"), parcel = parcelAt(lat, lon);
  const open = new Set([...panel.querySelectorAll("details[open]")].map(({ parentNode: { dataset } }) => dataset.series + dataset.run));
  panel.replaceChildren();
  describe(panel, lat, lon, name);
  if (!readings.size) add(panel, "p", WORDS.empty);
  const centre = ({ stem }) => (stem === "suitability" && parcel ? [parcel.lat, parcel.lon].map((x) => +x.toFixed(6)) : rasters[stem].centre(lat, lon));
  let warned = false; // once, beside the first figure that it concerns
  const warns = (layer) => !warned && (warned = inGap(layer, lat, lon));
  for (const build of builds(cardsOf(readings, current), centre)) {
    const section = add(panel, "section", "", "build");
    for (const layers of build.cards) drawCard(section, layers, readings, { period, show, open, parcel, warns });
    if (build.cards.flat().some((layer) => readings.has(errorOf(layer)))) add(section, "p", WORDS.errors, "hint");
    printCommand(add(section, "div", "", "hint command"), build, period);
  }
  panel.dataset.at = `${lat.toFixed(4)},${lon.toFixed(4)}`;
}

// On a phone the panel lies below the map, and on a desk it may have been scrolled.
function revealAnswer() {
  $("side").scrollTop = 0;
  ($("place").querySelector(".parcel-facts tr:nth-child(2), .value") ?? $("place")).scrollIntoView({ block: "nearest" });
}
