// Every layer at one place: its value, its error and its months.
const series = DATA.layers.reduce((all, layer) => all.set(layer.series, [...(all.get(layer.series) ?? []), layer]), new Map());
const byStem = new Map(DATA.layers.map((layer) => [layer.stem, layer]));

// The error's layer, if it was built in the same way.
function errorOf(layer) {
  const error = byStem.get(layer.error);
  return error && error.run === layer.run && error.unit === layer.unit ? error : null;
}

// Of a series, the layer of the same period as `like`; else its last, which is the year's if that was built.
function inPeriod(layers, like) {
  return layers.find((layer) => layer.period === like.period) ?? layers.at(-1);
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

function monthChart(parent, months, readings, current, show) {
  const spans = months.map((layer) => [readings.get(layer).value, readings.get(errorOf(layer))?.value ?? 0]);
  const top = Math.max(...spans.map(([value, error]) => value + error)) || 1, width = Math.min(300 / months.length, 50);
  const chart = shape(parent, "svg", { viewBox: `0 0 330 ${PERSIAN ? 108 : 84}`, role: "img", "aria-label": WORDS.numbers, direction: "ltr" });
  const y = (value) => 70 - (64 * Math.max(value, 0)) / top, left = PERSIAN ? 300 - width * months.length : 30;
  for (const level of [0, top]) {
    shape(chart, "line", { x1: left, x2: left + width * months.length, y1: y(level), y2: y(level), class: "rule" });
    shape(chart, "text", { x: PERSIAN ? 303 : 27, y: y(level) + 3, "text-anchor": PERSIAN ? "start" : "end" }, digits(+level.toPrecision(3)));
  }
  months.forEach((layer, i) => {
    const [value, error] = spans[i], x = left + width * (PERSIAN ? months.length - 1 - i : i), middle = x + width / 2;
    const bar = shape(chart, "rect", { x: x + 2, y: y(value), width: width - 4, height: 70 - y(value), class: layer.period === current.period ? "now" : "" });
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

function describe(panel, lat, lon, name) {
  const km = ([, , townLat, townLon]) => L.CRS.Earth.distance(L.latLng(lat, lon), L.latLng(townLat, townLon)) / 1000;
  const town = DATA.places.towns.reduce((best, other) => (km(other) < km(best) ? other : best));
  const near = km(town) < 1.5 ? townName(town) : WORDS.near.replace("{km}", number(km(town), 0)).replace("{town}", () => townName(town));
  const parcel = DATA.parcels.find(({ corners }) => L.latLngBounds(points(corners.flat())).contains([lat, lon]));
  add(panel, "h2", name || (parcel ? `${WORDS.parcel} ${digits(parcel.rank)}` : near));
  add(panel, "p", position(lat, lon), "hint position");
  if (parcel) {
    const table = add(panel, "table", "", "facts");
    for (const [, heading, text] of parcel.facts) row(table, heading, text);
  }
}

async function readAll(lat, lon) {
  const readings = new Map();
  await Promise.all(DATA.layers.map(async (layer) => {
    const reading = await rasters[layer.stem].read(lat, lon).catch(complain);
    if (reading) readings.set(layer, reading);
  }));
  return readings;
}

function tell({ lat, lon, name, readings }, current, show) {
  const panel = $("place"), open = new Set([...panel.querySelectorAll("details[open]")].map((x) => x.parentNode.dataset.series));
  panel.replaceChildren();
  describe(panel, lat, lon, name);
  if (!readings.size) add(panel, "p", WORDS.empty);
  const errors = new Set([...readings.keys()].map(errorOf).filter((error) => readings.has(error)));
  const first = ([name]) => (name === current.series ? 0 : 1);
  for (const [name, all] of [...series].sort((a, b) => first(a) - first(b))) {
    const layers = all.filter((layer) => readings.has(layer));
    if (name !== current.series && layers.every((layer) => errors.has(layer))) continue; // they stand beside their estimates
    if (!layers.length) continue;
    const layer = inPeriod(layers, current), card = add(panel, "article");
    card.dataset.series = name;
    add(card, "h3", [layer.series_title, layer.period_name].filter(Boolean).join(PERSIAN ? "، " : ", "));
    const line = add(card, "p");
    add(line, "strong", withError(layer, readings), "value").dir = layer.classes ? "auto" : "ltr";
    add(line, "span", ` ${[layer.unit, layer.run].filter(Boolean).join(" · ")}`, "hint");
    for (const calendar of "mj") {
      const months = layers.filter((other) => other.period?.[0] === calendar && other.unit === layer.unit);
      if (months.length > 1) monthChart(card, months, readings, current, show);
    }
    if (layers.length > 1) {
      const details = Object.assign(add(card, "details"), { open: open.has(name) });
      add(details, "summary", WORDS.numbers);
      const table = add(details, "table", "", "facts");
      for (const other of layers) row(table, other.period_name + (other.unit === layer.unit ? "" : ` (${other.unit})`), withError(other, readings));
    }
  }
  if (errors.size) add(panel, "p", WORDS.errors, "hint");
  const flags = Object.assign({}, ...[...readings.keys(), current].map((layer) => layer.flags));
  if (readings.size) {
    const command = Object.assign(add(add(panel, "p", `${WORDS.report} `, "hint"), "code"), { dir: "ltr" });
    const parts = ["geosolar site", lat.toFixed(4), lon.toFixed(4), ...Object.values(flags), "--report site.html"];
    parts.forEach((part, i) => command.append(i ? " " : "", add(null, "span", part)));
  }
  panel.dataset.at = `${lat.toFixed(4)},${lon.toFixed(4)}`;
}
