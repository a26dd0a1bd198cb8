// Towns and stations by the sound of their names, as `spelling.py` hears them, and positions.
const SPELLING = DATA.spelling.map(([pattern, replacement]) => [new RegExp(pattern, "g"), replacement]);

function sound(name) {
  return SPELLING.reduce((text, rule) => text.replace(...rule), name.normalize("NFKD").toLowerCase());
}

// Two angles, in degrees or in degrees, minutes and seconds. In Iran the latitude is the smaller.
function parsePosition(text) {
  const plain = text.replace(/[۰-۹٠-٩]/g, (x) => x.charCodeAt(0) % 16).replace(/[٫/]/g, ".");
  const parts = (plain.match(/\d+(\.\d+)?/g) ?? []).map(Number), half = parts.length / 2;
  if (![1, 2, 3].includes(half) || /[a-df-mo-z]/i.test(plain)) return null;
  const angles = [parts.slice(0, half), parts.slice(half)].map((x) => x.reduce((sum, part, i) => sum + part / 60 ** i, 0));
  const [lat, lon] = angles.sort((a, b) => a - b);
  return lat <= 90 && lon <= 180 ? { lat, lon, text: position(lat, lon) } : null;
}

const consonants = (heard) => heard.replace(/[aiu]/g, "");
let gazetteer;

function matches(text) {
  gazetteer ??= [
    ...DATA.places.towns.map((town) => ({ names: town.slice(0, 2), name: townName(town), lat: town[2], lon: town[3], where: townName(DATA.places.provinces[town[4]]), town })),
    ...DATA.places.provinces.map(([name, persian, west, south, east, north]) => (
      { names: [name, persian], name: townName([name, persian]), bounds: [[south, west], [north, east]], where: WORDS.province })),
    ...DATA.places.stations.map(([name, persian, lat, lon, kind]) => ({ names: [name, persian], name: townName([name, persian]), lat, lon, where: WORDS[kind] })),
  ].map((place) => ({ ...place, sounds: place.names.map(sound), text: `${place.name} · ${place.where}` }));
  const typed = text.trim().toLowerCase(), wanted = sound(typed), at = parsePosition(typed);
  if (at) return [at];
  const tests = [
    (place) => place.town && place.names.some((name) => name.toLowerCase() === typed),
    (place) => place.sounds.includes(wanted),
    (place) => place.names.some((name) => name.toLowerCase().startsWith(typed)) || place.sounds.some((name) => name.startsWith(wanted)),
    (place) => place.sounds.some((name) => name.includes(wanted)),
    (place) => place.sounds.some((name) => consonants(name) === consonants(wanted)),
  ];
  return wanted ? [...new Set(tests.flatMap((test) => gazetteer.filter(test)))].slice(0, 8) : [];
}

function offerSearch(map, choose) {
  const input = $("search"), list = $("matches");
  let found = [], active = 0;

  function close() {
    list.hidden = true;
    input.setAttribute("aria-expanded", false);
  }
  function take(place) {
    close();
    if (place.bounds) return map.fitBounds(place.bounds);
    choose(place.lat, place.lon, L.latLng(place.lat, place.lon).toBounds(120_000), place.name);
  }
  function offer() {
    found = matches(input.value);
    active = Math.min(active, Math.max(found.length - 1, 0));
    list.replaceChildren();
    found.forEach((place, i) => {
      const item = Object.assign(add(list, "li", place.text), { id: `match-${i}`, onmousedown: () => take(place) });
      item.setAttribute("role", "option");
      item.setAttribute("aria-selected", i === active);
    });
    if (!found.length) add(list, "li", WORDS.no_match, "hint");
    list.hidden = !input.value.trim();
    input.setAttribute("aria-expanded", !list.hidden);
    input.setAttribute("aria-activedescendant", found.length ? `match-${active}` : "");
  }
  input.oninput = () => ((active = 0), offer());
  input.onblur = close;
  input.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") close();
    if (!step || !found.length) return;
    event.preventDefault();
    active = (active + step + found.length) % found.length;
    offer();
  };
  $("find").onsubmit = (event) => {
    event.preventDefault();
    offer();
    if (found.length) take(found[active]);
  };
}
