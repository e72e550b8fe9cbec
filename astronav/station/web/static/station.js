// The frame of the page: its tabs, night mode, the clocks, and the polling that feeds the rest.

import { $, ask, latest, iso, say, trueMs } from "./common.js";
import { showEntries, wanted } from "./entries.js";
import { showForms, showBodies } from "./forms.js";
import { showNow, showChart, showPlan } from "./now.js";
import "./upload.js";

const POLL_MS = 1000;
const LOST_AFTER_MS = 6000;
const CLOCK_EVERY_MS = 30_000;
const CHART_EVERY_MS = 15_000;
const PLAN_EVERY_MS = 120_000;
let heardAt = performance.now();
let trouble = "";

function showTab() {
  const tab = document.querySelector(`nav a[href="${CSS.escape(location.hash)}"]`) ?? $("nav a");
  for (const link of document.querySelectorAll("nav a")) {
    link.toggleAttribute("aria-current", link === tab);
    $(link.hash).hidden = link !== tab;
  }
  scrollTo(0, 0);
}

function setNight(night) {
  document.documentElement.classList.toggle("night", night);
  $("#night").setAttribute("aria-pressed", night);
}

function leadText(leadMs) {
  const seconds = Math.abs(leadMs) / 1000;
  if (seconds < 0.5) return "The phone's clock agrees";
  const [size, unit] = seconds < 120 ? [1, "s"] : seconds < 7200 ? [60, "min"] : seconds < 172800 ? [3600, "h"] : [86400, "days"];
  return `The phone is ${(seconds / size).toFixed(seconds < 10 ? 1 : 0)} ${unit} ${leadMs > 0 ? "ahead" : "behind"}`;
}

// Of a few tries, the quickest says most: the station read its clock about halfway through.
async function compareClocks(tries) {
  let quickestMs = Infinity;
  for (let n = 0; n < tries; n++) {
    const sentMs = Date.now();
    const { time_s } = await ask("clock", {}, LOST_AFTER_MS);
    const tookMs = Date.now() - sentMs;
    if (tookMs < quickestMs) [quickestMs, latest.leadMs] = [tookMs, sentMs + tookMs / 2 - 1000 * time_s];
  }
}

// A position that is no longer kept up must not look like one that is.
function tick() {
  const silentMs = performance.now() - heardAt;
  const lost = silentMs > LOST_AFTER_MS || trouble;
  document.body.classList.toggle("stale", Boolean(lost));
  say($("#lost"), lost ? `${trouble || "No contact with the station. Check the Wi-Fi."} What is shown is out of date.` : "");
  if (latest.leadMs === null) return;
  say($("#utc"), `${iso(Date.now() - latest.leadMs).slice(11, 19)} UTC`);
  say($("#clocks"), latest.state?.demo ? "A rendered passage" : leadText(latest.leadMs));
}

// Runs `job` when `reason` changes or it is due, and never twice at once.
function occasionally(job, everyMs) {
  let [doneFor, doneAt, busy] = [null, -Infinity, false];
  return async (reason) => {
    if (busy || (reason === doneFor && performance.now() - doneAt < everyMs)) return;
    busy = true;
    await job().then(() => ([doneFor, doneAt] = [reason, performance.now()]), () => {});
    busy = false;
  };
}

const refreshClock = occasionally(() => compareClocks(latest.state?.demo ? 1 : 3), CLOCK_EVERY_MS);
const refreshChart = occasionally(showChart, CHART_EVERY_MS);
const refreshPlan = occasionally(async () => {
  const plan = await ask("plan");
  showPlan(plan);
  showBodies(plan);
}, PLAN_EVERY_MS);

let asked = 0;
async function poll() {
  const [turn, phone] = [++asked, latest.state ? `&phone_s=${trueMs() / 1000}` : ""];
  try {
    const state = await ask(`state?entries=${wanted.count}${phone}`, {}, LOST_AFTER_MS);
    if (turn !== asked) return;
    [latest.state, heardAt, trouble] = [state, performance.now(), ""];
  } catch (error) {
    trouble = error.status ? error.message : "";
    return;
  }
  const state = latest.state;
  await refreshClock(`${state.clock_doubt} ${state.clock_sets}`);
  showNow(state);
  showForms(state);
  showEntries(state);
  tick();
  if (!$("#now").hidden) refreshChart(`${state.revision} ${$("#views :checked").value}`);
  refreshPlan(`${Boolean(state.position)} ${state.entry_count} ${state.last_fix}`);
}

async function keepPolling() {
  if (!document.hidden) await poll().catch(console.error);
  setTimeout(keepPolling, POLL_MS);
}

history.replaceState(null, "", location.pathname + location.hash); // the token is a cookie by now
setNight(document.documentElement.classList.contains("night"));
$("#night").addEventListener("click", () => {
  const night = !document.documentElement.classList.contains("night");
  localStorage.setItem("night", night);
  setNight(night);
});
for (const link of document.querySelectorAll('a[href^="#"]')) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    history.replaceState(null, "", link.hash);
    showTab();
    poll();
  });
}
addEventListener("hashchange", showTab);
addEventListener("logged", poll);
document.addEventListener("visibilitychange", () => document.hidden || (tick(), poll()));
$("#views").addEventListener("change", poll);
showTab();
setInterval(tick, 250);
keepPolling();
