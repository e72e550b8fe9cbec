// What lies under the plot: the user's raster charts, and the station's own coast, which is never drawn closer than it can bear.

import { QUICK_MS, ask } from "./api.js";
import { map } from "./chart-map.js";
import { $, say } from "./dom.js";

const OVERZOOM = 2; // levels past a raster chart's finest
const CLOSEST_FOLLOWED = 15;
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

// Following the boat, the chart stays where it has a coast or a raster chart to show.
export function closestUsefulZoom(latlng) {
  return Math.min(CLOSEST_FOLLOWED, Math.max(layers.coast.closest_zoom, ...chartsAt(latlng).map(({ max_zoom }) => max_zoom)));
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

export async function showCoast() {
  if (!layers) return;
  const [view, zoom] = [map.getBounds(), Math.ceil(map.getZoom())];
  if (zoom > layers.coast.closest_zoom) {
    loaded = null;
    land.setLatLngs([]);
    return showNote("Land is NOT drawn at this scale");
  }
  if (loaded?.zoom === zoom && loaded.box.contains(view)) return showNote("");
  const box = view.pad(0.5);
  const asked = (loaded = { box, zoom });
  const [south, north] = [Math.max(box.getSouth(), -90), Math.min(box.getNorth(), 90)];
  try {
    const coast = await ask(`chart/coast?${new URLSearchParams({ south, north, west: box.getWest(), east: box.getEast(), zoom })}`);
    if (asked !== loaded) return;
    land.setLatLngs(coast.land);
    showNote("");
  } catch {
    if (asked !== loaded) return;
    loaded = null;
    showNote("Land may be missing here");
  }
}
