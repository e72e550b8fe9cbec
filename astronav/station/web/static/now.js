// The first tab: the position, the alarms, the chart and the plan.

import { $, ask, button, iso, latest, make, post, redraw, say, terms, trueMs } from "./common.js";

const CLOCKS_AGREE_MS = 60_000;
let sounded = new Set();
let audio;

// A browser lets a page make a sound only after a touch.
addEventListener("pointerup", () => (audio ??= new AudioContext()).resume());

function sound() {
  if (!audio) return;
  navigator.vibrate?.([400, 200, 400]);
  for (const startS of [0, 0.6]) {
    const tone = new OscillatorNode(audio, { frequency: 880 });
    tone.connect(audio.destination);
    tone.start(audio.currentTime + startS);
    tone.stop(audio.currentTime + startS + 0.4);
  }
}

function clockAlarms(state) {
  const apart = Math.abs(latest.leadMs - 1000 * state.watch_error_s) > CLOCKS_AGREE_MS;
  if (state.demo || !(apart || state.clock_doubt)) return [];
  const actions = [{ label: "Set it from this phone", route: "clock", now: true }];
  if (!state.clock_doubt) {
    const text = "This phone's clock is not the station's. Set the phone, or give its watch error, before a sight.";
    return [{ subject: "phone's clock", text, urgent: false, actions }];
  }
  actions.push({ label: "The station is right", route: "clock" });
  return [{ subject: "clock", text: `${state.clock_doubt} The position is reckoned to the station's time.`, urgent: true, actions }];
}

function alarmCard({ text, urgent, actions }) {
  const buttons = actions.map(({ label, route, fields, now }) => button(label, () => post(route, now ? { time: iso(trueMs()) } : fields)));
  return make("div", { class: urgent ? "alarm" : "notice" }, make("p", {}, text), buttons.length && make("div", { class: "row" }, ...buttons));
}

// A card whose figures change keeps its buttons.
function showAlarms(state) {
  const doubts = [state.position?.line, ...(state.position?.doubts ?? [])].filter(Boolean);
  const alarms = [...clockAlarms(state), ...state.alarms, ...doubts.map((text) => ({ subject: text, text, urgent: false, actions: [] }))];
  redraw($("#alarms"), alarms.map(({ subject, urgent, actions }) => [subject, urgent, actions]), () => alarms.map(alarmCard));
  alarms.forEach(({ text }, n) => say($("p", $("#alarms").children[n]), text));
  const urgent = new Set(alarms.filter((each) => each.urgent).map((each) => each.subject));
  if ([...urgent].some((subject) => !sounded.has(subject))) sound();
  sounded = urgent;
  $("nav a").classList.toggle("alarmed", urgent.size > 0);
}

export function showNow(state) {
  const { position } = state;
  say($("#demo"), state.demo && `Demo: ${state.demo}`);
  [$("#position").hidden, $("#no-position").hidden, $("#plot").hidden] = [!position, Boolean(position), !state.last_fix];
  for (const name of position ? ["latitude", "longitude", "within", "age"] : []) say($(`#${name}`), position[name]);
  say($("#refusal"), state.refusal);
  say($("#last-fix"), state.last_fix && `The last fix, on the chart: ${state.last_fix}.`);
  showAlarms(state);
  const facts = [["Ellipse", position?.ellipse], ["Run", state.run], ["GPS", state.gps], ["Plotter", state.plotter], ["Better", position?.advice]];
  redraw($("#facts"), facts, terms);
  const warnings = position?.warnings ?? [];
  $("#warnings").hidden = !warnings.length;
  say($("#warnings summary"), `${warnings.length} warning${warnings.length > 1 ? "s" : ""} from the fit`);
  redraw($("#warnings ul"), warnings, (texts) => texts.map((text) => make("li", {}, text)));
}

// The one piece of markup that the station sends. Its template escapes all text.
export async function showChart() {
  if (latest.state.last_fix) $("#drawing").innerHTML = (await ask(`chart?view=${$("#views :checked").value}`)).html;
}

export function showPlan({ events }) {
  $("#plan").hidden = !events.length;
  const line = ([label, text]) => make("li", label ? {} : { class: "goes-on" }, label && make("strong", {}, label), text);
  const third = events.filter(([label]) => label)[2];
  const split = third ? events.indexOf(third) : events.length;
  redraw($("#soon"), events.slice(0, split), (some) => some.map(line));
  redraw($("#later"), events.slice(split), (some) => some.map(line));
}
