// Readings that are complete wait here until the station has them on disk. Sending one twice makes one entry.

import { onState, post } from "./api.js";
import { compareClocks, phoneFields } from "./clocks.js";
import { toast } from "./dom.js";
import { discard, marks, update } from "./marks.js";
import { iso, loggedText } from "./words.js";

const PATIENCE_MS = 20_000;
const REFUSED = 400;
let busy = false;

const next = () => marks().find((mark) => mark.ready && !mark.stepMs);

// An empty `phone` tells the station that the time was typed, so that the watch error applies and not this phone's.
function fieldsOf({ route, fields, ms }) {
  if (route !== "sights") return fields;
  return ms ? { ...fields, time: iso(ms), ...phoneFields() } : { ...fields, phone: "" };
}

async function send(mark) {
  try {
    const entry = await post(mark.route, fieldsOf(mark), PATIENCE_MS);
    discard(mark.id);
    toast(loggedText(entry));
  } catch (error) {
    if (error.status !== REFUSED) throw error;
    update(mark.id, { ready: false, trouble: error.message });
    dispatchEvent(new CustomEvent("refused", { detail: mark.id }));
  }
}

async function flush() {
  if (busy || !next()) return;
  busy = true;
  try {
    await compareClocks();
    while (next()) await send(next());
  } catch (error) {
    const trouble = error.status ? error.message : "Kept on this phone. It will be sent when the station answers.";
    for (const mark of marks().filter(({ ready }) => ready)) update(mark.id, { trouble });
  } finally {
    busy = false;
  }
}

// `title` is how the pad lists it meanwhile.
export function queue(id, route, fields, title) {
  update(id, { route, fields, title, ready: true, trouble: "" });
  return flush();
}

onState(flush);
