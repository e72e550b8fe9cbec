// The Leaflet map that the chart's modules share. `L` is Leaflet, which the page loads from the station.

export const METRES_PER_NM = 1852;

// With no animation, the labels, which are not Leaflet's, keep in step with a zoom.
export const map = L.map("map", {
  center: [25, -20],
  zoom: 1.5,
  minZoom: 1,
  maxZoom: 18,
  zoomSnap: 0.5,
  zoomControl: false,
  attributionControl: false,
  zoomAnimation: false,
  fadeAnimation: false,
  doubleClickZoom: false,
  trackResize: false,
});
map.createPane("land").style.zIndex = 150; // under the raster charts, which know better

export function nmPerPixel(latlng) {
  return map.distance(latlng, map.unproject(map.project(latlng).add([1, 0]))) / METRES_PER_NM;
}
