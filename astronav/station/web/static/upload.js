// Sending photos, one at a time, with progress. A photo stays on the screen until the station has it on disk.

import { $, NO_ANSWER, button, formOf, latest, make, toast } from "./common.js";
import { reveal } from "./entries.js";

const STALLED_MS = 60_000;
const stem = (file) => file.name.replace(/\.[^.]*$/, "").toLowerCase();
const isImu = (file) => /\.(json|zip)$/i.test(file.name);
let queue = Promise.resolve();

function send(fields, bar) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    let watchdog;
    const stillMoving = () => {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => request.abort(), STALLED_MS);
    };
    request.upload.addEventListener("progress", ({ loaded, total }) => {
      bar.style.width = `${(100 * loaded) / total}%`;
      stillMoving();
    });
    request.addEventListener("loadend", () => {
      clearTimeout(watchdog);
      if (request.status === 202) resolve(request.response);
      else reject(new Error(request.response?.error ?? NO_ANSWER));
    });
    request.open("POST", "/api/photos");
    request.responseType = "json";
    request.send(formOf(fields));
    stillMoving();
  });
}

function upload(fields) {
  const bar = make("div");
  const card = make("div", { class: "upload" }, `Sending ${fields.photo.name}`, make("div", { class: "bar", role: "progressbar" }, bar));
  $("#uploads").append(card);
  queue = queue.then(async () => {
    const limitMb = latest.state?.upload_limit_mb ?? Infinity;
    try {
      if (fields.photo.size + (fields.imu?.size ?? 0) > limitMb * 2 ** 20) throw new Error(`It is larger than the limit of ${limitMb} MB.`);
      const entry = await send(fields, bar);
      if (!["waiting", "working"].includes(entry.state)) toast(`${entry.title} is already in the logbook, as entry ${entry.id}.`);
      reveal(entry.id);
      dispatchEvent(new Event("logged"));
      card.remove();
    } catch (error) {
      const buttons = [button("Send again", () => (card.remove(), upload(fields))), button("Leave it", () => card.remove())];
      card.className = "alarm";
      card.replaceChildren(make("p", {}, `${fields.photo.name} was NOT logged. ${error.message}`), make("div", { class: "row" }, ...buttons));
    }
  });
}

// An IMU file goes with the photo of its name. A logger's zip serves them all.
$("#files").addEventListener("change", ({ target }) => {
  const [photos, imus] = [[...target.files].filter((file) => !isImu(file)), [...target.files].filter(isImu)];
  const forAll = imus.length === 1 && (photos.length === 1 || /zip$/i.test(imus[0].name)) ? imus[0] : undefined;
  const imuOf = (photo) => imus.find((imu) => stem(imu) === stem(photo)) ?? forAll;
  const unused = imus.filter((imu) => !photos.some((photo) => imuOf(photo) === imu));
  if (unused.length) toast(`${unused[0].name} was not sent. Pick it together with the photo of the same name.`);
  for (const photo of photos) upload({ photo, imu: imuOf(photo), steady: $("#steady").checked ? "true" : undefined });
  target.value = "";
});
