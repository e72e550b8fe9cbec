// A photo with what was found in it, and the taps that show the station its horizon or its body.

import { ask, post } from "./api.js";
import { $, button, make, option, row, terms } from "./dom.js";

const LABEL_SIZE = 1 / 28; // of the picture's width
const BODIES = ["Sun", "Moon", "Venus", "Jupiter", "Mars", "Saturn"];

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
    make("g", { class: "tapped" }),
  );
}

// No body is chosen beforehand: a wrong name gives a wrong line.
function bodyChooser() {
  const other = make("input", { list: "body-names", class: "long", autocomplete: "off" });
  const choices = make("div", { class: "choice grid" }, ...BODIES.map((body) => option("pointed", body, body, false)));
  const element = make("form", { submit: (event) => event.preventDefault() }, choices, make("label", {}, "Or a star's name", other));
  choices.addEventListener("change", () => (other.value = ""));
  other.addEventListener("input", () => $(":checked", choices) && ($(":checked", choices).checked = false));
  return [element, () => other.value.trim() || $(":checked", choices)?.value];
}

// What can be pointed at: the advice before each tap and after the last, and the photo's field that the taps make.
function horizonPointer() {
  const advice = ["Tap the sea horizon, near one end.", "Now near its other end.", "Tap again to start afresh."];
  return { advice, confirm: "Use these two", fields: (taps) => ({ horizon: taps.flat().join(",") }) };
}

function bodyPointer() {
  const [chooser, name] = bodyChooser();
  const fields = ([tap]) => {
    if (!name()) throw new Error("Say which body it is.");
    return { body: `${name()}@${tap.join(",")}` };
  };
  return { advice: ["Tap the Sun, the Moon, a planet or a star. Pinch to zoom in.", "Which is it? Tap again to move the ring."], confirm: "Use it", chooser, fields };
}

// Nothing is sent until the button is pressed.
function pointing(entry, picture, { width, height }) {
  const panel = make("div");
  let [pointer, taps] = [null, []];
  const send = (fields) => post(`entries/${entry.id}`, fields);
  const isWhole = () => taps.length === pointer.advice.length - 1;
  const start = (chosen) => {
    [pointer, taps] = [chosen, []];
    draw();
    picture.scrollIntoView({ block: "center" });
  };
  const idle = () => [
    row(button("Show it the horizon", () => start(horizonPointer())), button("Show it the body", () => start(bodyPointer()))),
    (entry.fields.horizon || entry.fields.body) && button("Forget what I showed it", () => send({ horizon: "", body: "" }), { class: "wide" }),
  ];
  const busy = () => [
    make("p", { class: "notice" }, pointer.advice[taps.length]),
    isWhole() && pointer.chooser,
    row(isWhole() && button(pointer.confirm, () => send(pointer.fields(taps))), button("Cancel", () => start(null))),
  ];
  function draw() {
    $(".tapped", picture).replaceChildren(...taps.map(([cx, cy]) => make("circle", { cx, cy, r: width / 30 })));
    panel.replaceChildren(...(pointer ? busy() : idle()).filter(Boolean));
  }
  picture.addEventListener("click", ({ clientX, clientY }) => {
    pointer ??= bodyPointer();
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(picture.getScreenCTM().inverse());
    const inside = (value, side) => Math.round(Math.min(Math.max(value, 0), side - 1));
    taps = [...(isWhole() ? [] : taps), [inside(x, width), inside(y, height)]];
    draw();
  });
  draw();
  return panel;
}

export function photoView(entry) {
  const view = make("div", {}, make("p", { class: "soft" }, "Drawing the photo…"));
  ask(`entries/${entry.id}/markings`).then(
    (markings) => {
      const picture = pictureOf(entry, markings);
      const warnings = markings.warnings.map((text) => make("p", { class: "notice" }, text));
      view.replaceChildren(picture, pointing(entry, picture, markings), ...warnings, make("dl", {}, ...terms(markings.facts)));
    },
    (error) => view.replaceChildren(make("p", { class: "soft" }, `No picture. ${error.message}`)),
  );
  return view;
}
