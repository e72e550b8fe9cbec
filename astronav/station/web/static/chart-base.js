// What lies under the plot: the user's raster charts, and the station's own coast, which is never drawn closer than it can bear.

import { QUICK_MS, ask } from "./api.js";
import { METRES_PER_NM, map } from "./chart-map.js";
import { $, say } from "./dom.js";

const OVERZOOM = 2; // levels past a raster chart's finest
const CLOSEST_FOLLOWED = 15;
const COAST_ERRORS = 3; // how far beyond the view to look for land
const SLOW_MS = 400;
const land = L.polygon([], { pane: "land", className: "land", fillRule: "evenodd", smoothFactor: 0.5, interactive: false }).addTo(map);
let layers = null;
let loaded = null; // the box and the zoom of the coast that is drawn, or on its way

export async function loadLayers() {
  if (layers) return;
  layers = await ask("chart/layers", QUICK_MS);
  for (const { url, min_zoom, max_zoom, bounds } of layers.charts) {
    const zooms = { minZoom: min_zoom - 1, minNativeZoom: min_zoom, maxNativeZoom: max_zoom, maxZoom: max_zoom + OVERZOOM };
    L.tileLayer(url, { ...zooms, bounds }).addTo(map);
  }
  const credits = layers.charts.map(({ name, credit }) => `Chart: ${[name, credit].filter(Boolean).join(", ")}.`);
  say($("#chart-credits"), [layers.coast.caution, layers.coast.credit, ...credits].join(" "));
}

const chartsAt = (latlng) => layers.charts.filter(({ bounds }) => L.latLngBounds(bounds).contains(latlng.wrap()));

function coastIn(box, zoom) {
  const [south, north] = [Math.max(box.getSouth(), -90), Math.min(box.getNorth(), 90)];
  return ask(`chart/coast?${new URLSearchParams({ south, north, west: box.getWest(), east: box.getEast(), zoom })}`, QUICK_MS);
}

// Whether any land may lie in this box, allowing for how far out the coast can be.
async function mayHoldLand(box) {
  const sideM = 2 * COAST_ERRORS * layers.coast.error_nm * METRES_PER_NM;
  const wider = box.getNorthEast().toBounds(sideM).extend(box.getSouthWest().toBounds(sideM));
  return (await coastIn(wider, layers.coast.closest_zoom)).land.length > 0;
}

// How close to follow the boat. Near land, that is no closer than there is a coast or a raster chart to show it.
export async function closestUsefulZoom(bounds) {
  if (!(await mayHoldLand(bounds.pad(1)))) return CLOSEST_FOLLOWED;
  return Math.min(CLOSEST_FOLLOWED, Math.max(layers.coast.closest_zoom, ...chartsAt(bounds.getCenter()).map(({ max_zoom }) => max_zoom)));
}

// An empty chart must never be taken for open water.
function showNote(missing) {
  const zoom = map.getZoom();
  const raster = chartsAt(map.getCenter()).findLast(({ min_zoom, max_zoom }) => min_zoom - 1 <= zoom && zoom <= max_zoom + OVERZOOM);
  const covered = raster && L.latLngBounds(raster.bounds).contains(map.wrapLatLngBounds(map.getBounds()));
  const beyond = raster && !covered && `Beyond it, ${missing ? "land is NOT drawn" : "no reefs are shown"}`;
  say($("#chart-note"), raster ? [raster.name, beyond].filter(Boolean).join(". ") : missing || "This coast knows no reefs");
  $("#chart-note").classList.toggle("warning", Boolean(missing) && !covered);
  $("#map").classList.toggle("uncharted", Boolean(missing));
}

async function load(box, zoom) {
  if (zoom <= layers.coast.closest_zoom) return { rings: (await coastIn(box, zoom)).land, missing: "" };
  return { rings: [], missing: (await mayHoldLand(box)) ? "Land is near, and is NOT drawn at this scale" : "" };
}

export async function showCoast() {
  if (!layers) return;
  const [view, zoom] = [map.getBounds(), Math.ceil(map.getZoom())];
  if (loaded?.zoom === zoom && loaded.box.contains(view)) return showNote(loaded.missing);
  const asked = (loaded = { box: view.pad(0.3), zoom, missing: loaded?.missing });
  if (zoom > layers.coast.closest_zoom) land.setLatLngs([]);
  const slow = setTimeout(() => asked === loaded && showNote((asked.missing = "The land is still to be drawn")), SLOW_MS);
  const found = await load(asked.box, zoom).catch(() => null);
  clearTimeout(slow);
  if (asked !== loaded) return;
  if (found) land.setLatLngs(found.rings);
  loaded = found && { ...asked, missing: found.missing };
  showNote(found?.missing ?? "Land may be missing here");
}
