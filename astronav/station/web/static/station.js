// The page starts here. It polls the station, and each of the other modules shows its part of what comes.

import { QUICK_MS, announce, ask } from "./api.js";
import { compareIfDue, phoneFields } from "./clocks.js";
import { noteContact } from "./contact.js";
import { wanted } from "./entries.js";
import "./first-run.js"; // before the tabs, whose layout depends on it
import { go } from "./tabs.js";
import "./alarms.js";
import "./allowances.js";
import "./bearing.js";
import "./boat.js";
import "./calibration.js";
import "./chart.js";
import "./header.js";
import "./now.js";
import "./plan.js";
import "./settings.js";
import "./sight.js";
import "./time-signal.js";
import "./upload.js";
import "./waypoint.js";

const POLL_MS = 1000;
let [asked, shown] = [0, 0];

async function poll() {
  const turn = ++asked;
  let state;
  try {
    state = await ask(`state?${new URLSearchParams({ entries: wanted.count, ...phoneFields() })}`, QUICK_MS);
    await compareIfDue(state);
  } catch (error) {
    return noteContact(error);
  }
  if (turn < shown) return;
  shown = turn;
  noteContact();
  announce(state);
}

// Also while hidden, as far as the browser lets it, since an alarm must sound from behind another window.
async function keepPolling() {
  await poll();
  setTimeout(keepPolling, POLL_MS);
}

addEventListener("poll", poll);
document.addEventListener("visibilitychange", () => document.hidden || poll());
go(location.hash);
keepPolling();
