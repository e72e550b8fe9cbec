// When and where to shoot, and which bodies are up.

import { ask, occasionally, onState } from "./api.js";
import { $, make, redraw } from "./dom.js";

const PLAN_EVERY_MS = 120_000;
const EVENTS_SHOWN = 2;
export const sky = { up: [] };

// An event with no label goes on from the one before.
const line = ([label, text]) => make("li", label ? {} : { class: "goes-on" }, label && make("strong", {}, label), text);

const refresh = occasionally(async () => {
  const { events, up, bodies } = await ask("plan");
  const firstLater = events.filter(([label]) => label)[EVENTS_SHOWN];
  const split = firstLater ? events.indexOf(firstLater) : events.length;
  sky.up = up;
  $("#plan").hidden = !events.length;
  redraw($("#soon"), events.slice(0, split), (some) => some.map(line));
  redraw($("#later"), events.slice(split), (some) => some.map(line));
  redraw($("#body-names"), bodies, () => bodies.map((name) => make("option", { value: name })));
}, PLAN_EVERY_MS);

onState((state) => refresh(`${Boolean(state.position)} ${state.last_fix} ${state.clock_sets}`));
