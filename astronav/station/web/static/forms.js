// Sights, course and speed, known positions, notes and settings. The station checks them all.

import { $, iso, latest, make, post, pressing, redraw, say, toast, trueMs, watchMs } from "./common.js";

const SIDED = ["watch_error", "camera_error", "index_correction_arcmin"]; // a size, and a word for its sign
const PLAIN = ["height_of_eye_m", "temperature_c", "pressure_hpa", "steer_within_nm"];
const DISCS = ["Sun", "Moon"];
const MOST_BODIES = 11;
const NEAR_DEG = 4;
let bodiesUp = [];
const sight = $("#sight-form");
const settings = $("#settings-form");
const known = $("#position-form");

const valuesOf = (form) => Object.fromEntries(new FormData(form));

function onSubmit(form, job) {
  form.noValidate = true; // the browser's own bubbles are white
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    pressing($("button:not([type])", form), () => job(checked(form)), $("output", form));
  });
}

function checked(form) {
  const empty = [...form.querySelectorAll("[required]")].find((input) => !input.value.trim());
  if (empty) throw new Error(`Fill in: ${empty.parentElement.textContent.trim()}.`);
  return valuesOf(form);
}

function clear(form, ...names) {
  for (const name of names) form.elements[name].value = "";
  document.activeElement.blur();
}

function timeAgo(minutes) {
  if (!(Number(minutes) >= 0)) throw new Error("Give the minutes ago as a whole number.");
  return iso(trueMs() - 60_000 * Number(minutes));
}

// The mark is kept in the browser, so that a locked screen or a reload does not lose it.
function showMark() {
  const time = localStorage.getItem("mark");
  [$("#mark").hidden, $("#marked").hidden] = [Boolean(time), !time];
  if (time) say($("#marked strong"), time.slice(11, 21));
}

let markedAt = -Infinity;
function mark() {
  if (localStorage.getItem("mark")) return;
  localStorage.setItem("mark", iso(watchMs()));
  markedAt = performance.now();
  $("#mark").textContent = "Marked";
  navigator.vibrate?.(80);
  setTimeout(() => (showMark(), ($("#mark").textContent = "Mark")), 700); // not while the finger is still on it
}

function unmark() {
  localStorage.removeItem("mark");
  showMark();
}

function showLimbs() {
  const { body } = valuesOf(sight);
  [$("#limbs").hidden, $("#other-body").hidden] = [!DISCS.includes(body), body !== "other"];
}

// Of the bodies that are up, the brightest; and once the degrees are typed, those near that altitude.
function offerBodies() {
  const { body: chosen, degrees } = valuesOf(sight);
  const near = bodiesUp.filter((each) => degrees.trim() && Math.abs(each.altitude_deg - degrees) <= NEAR_DEG);
  const likely = near.length ? near : bodiesUp.length ? bodiesUp : DISCS.map((body) => ({ body }));
  const offered = [...likely.slice(0, MOST_BODIES), { body: "other" }];
  if (chosen && !offered.some(({ body }) => body === chosen)) offered.unshift({ body: chosen });
  const option = ({ body, where }) => {
    const input = make("input", { type: "radio", name: "body", value: body });
    input.checked = body === chosen;
    return make("label", {}, input, make("span", {}, body === "other" ? "Another" : body, where && make("small", {}, where)));
  };
  redraw($("#bodies"), offered, () => offered.map(option));
  showLimbs();
}

export function showBodies({ up, bodies }) {
  redraw($("#body-names"), bodies, () => bodies.map((name) => make("option", { value: name })));
  if (!localStorage.getItem("mark") || !bodiesUp.length) bodiesUp = up; // as they stood at the mark
  offerBodies();
}

onSubmit(sight, async (values) => {
  const time = values.time.trim() || localStorage.getItem("mark");
  const body = values.body === "other" ? values.other : values.body;
  if (!time) throw new Error("Tap Mark at the moment of the sight, or type its time below.");
  if (!body) throw new Error("Choose the body.");
  const limb = DISCS.includes(values.body) ? values.limb : "";
  const entry = await post("sights", { time, body, limb, altitude: `${values.degrees} ${values.minutes}`, note: values.note });
  clear(sight, "degrees", "minutes", "time", "note");
  if (!limb) $("#bodies :checked").checked = false; // the next star is seldom the same one
  offerBodies();
  unmark();
  scrollTo(0, 0);
  toast(`Logged: ${entry.title}. ${entry.reason ? `Not used. ${entry.reason}` : entry.result}`);
});

onSubmit($("#run-form"), async ({ course, north, speed_kn, ago, overrule }) => {
  const entry = await post("runs", { time: timeAgo(ago), course_deg: course.trim() && course + north, speed_kn, overrule });
  clear($("#run-form"), "course", "speed_kn", "ago");
  toast(`Logged: ${entry.title}`);
});

function positionOf(values) {
  if (!values.lat_side || !values.lon_side) throw new Error("Choose N or S, and E or W.");
  return ["lat", "lon"].map((axis) => `${values[`${axis}_degrees`]} ${values[`${axis}_minutes`]}${values[`${axis}_side`]}`).join("; ");
}

function toastPosition(entry) {
  toast(`Logged: ${entry.title}. ${entry.reason && `Not used. ${entry.reason}`}`);
}

onSubmit(known, async (values) => {
  toastPosition(await post("positions", { time: timeAgo(values.ago), position: positionOf(values), within_nm: values.within_nm }));
  clear(known, "lat_degrees", "lat_minutes", "lon_degrees", "lon_minutes", "ago");
});

onSubmit($("#note-form"), async ({ note }) => {
  await post("notes", { time: timeAgo(0), note });
  clear($("#note-form"), "note");
});

function withSide(values, name) {
  const [size, side] = [values[name].trim(), values[`${name}_side`]];
  if (!size || Number(size) === 0) return "";
  if (!side) throw new Error(`Choose which way: ${settings.elements[name].parentElement.textContent.trim()}.`);
  return `${size} ${side}`;
}

onSubmit(settings, async (values) => {
  const pairs = [...PLAIN.map((name) => [name, values[name]]), ...SIDED.map((name) => [name, withSide(values, name)])];
  await post("settings", Object.fromEntries(pairs));
  delete settings.dataset.edited;
  toast("The settings are saved.");
});

function showSettings(values) {
  for (const name of [...PLAIN, ...SIDED]) {
    const [, size, side] = (values[name] ?? "").match(/^(.*?)\s*(fast|slow|on|off)?$/s);
    const signed = name === "index_correction_arcmin" && size && !side; // a correction, as a program may send it
    settings.elements[name].value = signed ? size.replace(/^[+-]/, "") : size;
    if (side || signed) settings.elements[`${name}_side`].value = side ?? (size.startsWith("-") ? "on" : "off");
  }
}

async function setCalibration(fields) {
  const { warnings } = await post("calibration", fields);
  toast(["The calibration is changed, for the photos that follow.", ...warnings].join(" "));
}

const calibration = $("#calibration-form");
onSubmit(calibration, () => setCalibration({}));
calibration.addEventListener("change", async ({ target }) => {
  await pressing($("button", calibration), () => setCalibration({ calibration: target.files[0] }), $("output", calibration));
  target.value = "";
});

export function showForms(state) {
  say($("#run"), `Now ${state.run}.`);
  $("#gps").hidden = !state.gps;
  say($("#gps p"), `The GPS says ${state.gps}.`);
  say($("#calibration"), state.settings.calibration ? `In use: ${state.settings.calibration}` : "None is in use.");
  $("button", calibration).hidden = !state.settings.calibration;
  say($("#limit"), `The limit is ${state.upload_limit_mb} MB for each.`);
  $("#no-height").hidden = Boolean(state.settings.height_of_eye_m);
  if (!settings.dataset.edited) showSettings(latest.state.settings);
}

const onPress = (selector, job) => $(selector).addEventListener("click", () => pressing($(selector), job, $("output", known)));
onPress("#gps button", async () => toastPosition(await post("gps")));
onPress("#calibrate", () => setCalibration({ position: positionOf(checked(known)) }));
$("#mark").addEventListener("pointerdown", mark);
$("#mark").addEventListener("click", mark); // from a keyboard
$("#unmark").addEventListener("click", () => performance.now() - markedAt > 1200 && unmark());
sight.addEventListener("change", showLimbs);
sight.elements.degrees.addEventListener("input", offerBodies);
settings.addEventListener("input", () => (settings.dataset.edited = "yes"));
showMark();
