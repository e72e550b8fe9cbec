// Whether the station is still heard. A position that is no longer kept up must not look like one that is.

import { QUICK_MS } from "./api.js";
import { $, say } from "./dom.js";
import { spanText } from "./words.js";

let [heardMs, refusal, failed] = [Date.now(), "", false];

// After each poll, with its error if it had one.
export function noteContact(error = null) {
  [refusal, failed] = [error?.status ? error.message : "", Boolean(error)];
  if (!error) heardMs = Date.now();
  show();
}

// By the phone's clock and not the page's stopwatch, which stops while the phone sleeps.
const silentMs = () => Math.abs(Date.now() - heardMs);
export const isStale = () => Boolean(refusal) || silentMs() > QUICK_MS;

// A phone that has only slept has not lost the station, until a poll fails.
export const lostForMs = () => (failed ? silentMs() : 0);

function show() {
  document.body.classList.toggle("stale", isStale());
  $("#lost").hidden = !(isStale() && failed);
  $("#lost .aside").hidden = Boolean(refusal);
  say($("#lost-why"), `${refusal || `No contact with the station for ${spanText(silentMs())}.`} What is shown is out of date.`);
}

setInterval(show, 500);
document.addEventListener("visibilitychange", show);
