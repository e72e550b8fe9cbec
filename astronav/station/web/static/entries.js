// The lists of entries, and what an entry shows when it is opened.

import { $, ask, button, make, post, redraw, terms } from "./common.js";

export const wanted = { count: 30 };
const LISTS = { "#photo-entries": ["photo", 8], "#sight-entries": ["sight", 6], "#log-entries": [null, Infinity] };
const LABEL_SIZE = 1 / 28; // of the picture's width
let revealed = null;

export function reveal(id) {
  revealed = id;
}

function labelsOf({ labels, width }) {
  const [size, kept] = [LABEL_SIZE * width, []];
  for (const [name, x, y] of labels) {
    if (y > size && kept.every((other) => Math.abs(y - other.y) > 1.2 * size || Math.abs(x - other.x) > 9 * size)) kept.push({ name, x, y });
  }
  return kept.map(({ name, x, y }) => {
    const left = x > width - 8 * size;
    return make("text", { x, y, dx: left ? "-.6em" : ".6em", dy: ".35em", "text-anchor": left ? "end" : "start", "font-size": size }, name);
  });
}

function pictureOf(entry, markings) {
  const { width, height, rings, horizon_px } = markings;
  return make(
    "svg",
    { class: "picture", viewBox: `-0.5 -0.5 ${width} ${height}`, role: "img", "aria-label": "The photo, with what was found in it" },
    make("image", { x: -0.5, y: -0.5, width, height, preserveAspectRatio: "none", href: `/api/entries/${entry.id}/picture?${rings.length}` }),
    ...rings.map(([cx, cy, radius]) => make("circle", { cx, cy, r: radius + width / 90 })),
    horizon_px && make("polyline", { points: horizon_px.join(" ") }),
    ...labelsOf(markings),
  );
}

// Two taps, which can be taken again, and nothing is sent until the button is pressed.
function horizonHelper(entry, picture, { width, height }) {
  const helper = make("div");
  let taps = null;
  const draw = () => {
    for (const old of picture.querySelectorAll(".tapped")) old.remove();
    picture.append(...(taps ?? []).map(([cx, cy]) => make("circle", { class: "tapped", cx, cy, r: width / 30 })));
    const use = button("Use these two", () => post(`entries/${entry.id}`, { horizon: taps.flat().join(",") }));
    const start = button("Show it the horizon", () => ((taps = []), draw(), picture.scrollIntoView({ block: "center" })));
    const advice = ["Tap the sea horizon, near one end.", "Now near its other end.", "Tap again to start afresh."][taps?.length];
    const buttons = taps ? [taps.length === 2 && use, button("Cancel", () => ((taps = null), draw()))] : [start];
    helper.replaceChildren(...[advice && make("p", { class: "notice" }, advice), make("div", { class: "row" }, ...buttons)].filter(Boolean));
  };
  picture.addEventListener("click", ({ clientX, clientY }) => {
    if (!taps) return;
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(picture.getScreenCTM().inverse());
    const inside = (value, side) => Math.round(Math.min(Math.max(value, 0), side - 1));
    taps = [...(taps.length === 2 ? [] : taps), [inside(x, width), inside(y, height)]];
    draw();
  });
  draw();
  return helper;
}

// What the refusals ask for. Only a field that was changed is sent.
function retryForm(entry) {
  const minutes = -new Date().getTimezoneOffset();
  const zone = (minutes < 0 ? "-" : "+") + new Date(60_000 * Math.abs(minutes)).toISOString().slice(11, 16);
  const labels = {
    height_of_eye_m: "Height of eye, metres",
    utc_offset: `The camera's zone; this phone's is ${zone}`,
    time: "The time, as 2026-03-14 02:10:05Z",
    ...(entry.fields.horizon && { horizon: "The horizon's points; empty to forget them" }),
  };
  const inputs = Object.keys(labels).map((name) => make("input", { name, value: entry.fields[name] ?? "", autocomplete: "off" }));
  const changes = () => inputs.filter((input) => input.value !== input.defaultValue).map((input) => [input.name, input.value]);
  const again = button("Work it up again", () => post(`entries/${entry.id}`, Object.fromEntries(changes())));
  again.className = "wide";
  const fields = inputs.map((input) => make("label", {}, labels[input.name], input));
  return make("details", {}, make("summary", {}, "Change something, and try again"), ...fields, again);
}

function photoParts(entry) {
  const found = make("div", {}, make("p", { class: "soft" }, "Drawing the photo…"));
  ask(`entries/${entry.id}/markings`).then(
    (markings) => {
      const picture = pictureOf(entry, markings);
      const warnings = markings.warnings.map((text) => make("p", { class: "notice" }, text));
      found.replaceChildren(picture, horizonHelper(entry, picture, markings), ...warnings, make("dl", {}, ...terms(markings.facts)));
    },
    (error) => found.replaceChildren(make("p", { class: "soft" }, `No picture. ${error.message}`)),
  );
  return [entry.state !== "refused" && metadataNotice(entry), found, retryForm(entry)];
}

function bodyOf(entry) {
  const amend = (label, fields) => button(label, () => post(`entries/${entry.id}`, fields));
  const strike = amend(entry.struck ? "Restore" : "Strike out", { struck: !entry.struck });
  const trustable = entry.state === "set aside" && entry.kind !== "sight";
  const departure = entry.departure
    ? amend("Count earlier entries again", { departure: false })
    : trustable && amend("Trust it: start afresh", { departure: true });
  const given = Object.entries(entry.fields).map(([name, text]) => [name.replaceAll("_", " "), text]);
  const solved = !["waiting", "working"].includes(entry.state);
  const parts = entry.kind !== "photo" ? [make("dl", {}, ...terms(given))] : solved ? photoParts(entry) : [];
  return [...parts, make("div", { class: "row" }, strike, departure)];
}

const metadataNotice = (entry) => entry.metadata_lost && make("p", { class: "notice" }, entry.metadata_lost);

function summaryOf(entry) {
  const when = entry.time ? `${entry.time.slice(0, 19).replace("T", " ")} UTC` : "time not known";
  return [
    make("strong", {}, entry.title),
    make("span", { class: "state" }, entry.state),
    make("small", {}, `${entry.id} · ${when}${entry.departure ? " · a fresh departure" : ""}`),
    ...[entry.reason || entry.result, entry.note].map((text) => text && make("p", {}, text)),
    entry.state === "refused" && metadataNotice(entry),
  ];
}

function newCard(id) {
  const card = make("details", { class: "entry", "data-id": id }, make("summary"), make("div"));
  card.addEventListener("toggle", () => fill(card, card.entry));
  return card;
}

function fill(card, entry) {
  [card.entry, card.dataset.state] = [entry, entry.state];
  redraw(card.firstChild, entry, summaryOf);
  const solving = ["waiting", "working"].includes(entry.state);
  if (card.open) redraw(card.lastChild, [entry.fields, entry.files, entry.struck, entry.departure, solving], () => bodyOf(entry));
}

export function showEntries(state) {
  for (const [selector, [kind, most]] of Object.entries(LISTS)) {
    const [list, entries] = [$(selector), state.entries.filter((each) => !kind || each.kind === kind).slice(0, most)];
    const cards = entries.map(({ id }) => $(`[data-id="${id}"]`, list) ?? newCard(id));
    redraw(list, entries.map(({ id }) => id), () => cards);
    if (kind === "photo" && entries.some(({ id }) => id === revealed)) {
      cards.forEach((card, n) => (card.open = entries[n].id === revealed));
      revealed = null;
    }
    cards.forEach((card, n) => fill(card, entries[n]));
  }
  $("#more").hidden = state.entry_count <= state.entries.length;
}

$("#more").addEventListener("click", () => {
  wanted.count += 100;
  dispatchEvent(new Event("logged"));
});
