// What the navigator tells the station: her course and speed, a known position, and notes.

import { onState, post } from "./api.js";
import { timeAgo } from "./clocks.js";
import { $, $$, onPress, say, toast } from "./dom.js";
import { fill, fillPlace, onSubmit, placeOf, valuesOf } from "./forms.js";
import { keep, recall } from "./store.js";
import { go } from "./tabs.js";
import { capital, loggedText } from "./words.js";

const [run, known, note] = [$("#run-form"), $("#position-form"), $("#note-form")];

const showWay = () => ($("#under-way").hidden = Boolean(valuesOf(run).state));

onSubmit(run, async ({ state, course, north, speed_kn, ago, overrule }) => {
  if (!state && !north) throw new Error("Choose Magnetic or True.");
  const way = state ? { state } : { course_deg: course + keep("north", north), speed_kn };
  const entry = await post("runs", { time: timeAgo(ago), ...way, overrule });
  fill(run, { course: "", speed_kn: "", ago: "" });
  toast(loggedText(entry));
});

onSubmit(known, async (values) => {
  const position = placeOf(values);
  if (!values.within_nm) throw new Error("Say how sure it is: Exact, Good or Rough.");
  const entry = await post("positions", { time: timeAgo(values.ago), position, within_nm: values.within_nm });
  known.reset();
  toast(loggedText(entry));
});

onSubmit(note, async (values) => {
  await post("notes", { time: timeAgo(), note: values.note });
  note.reset();
});

// A place tapped on the chart is no surer than a finger at that scale.
export function offerPosition(place, withinNm) {
  const choices = $$("[name=within_nm]", known).map(({ value }) => value);
  fillPlace(known, place);
  fill(known, { within_nm: choices.find((nm) => withinNm <= nm) ?? choices.at(-1) });
  go(known.closest("#first-run") ? "#now" : "#boat/position-card");
}

onState((state) => {
  say($("#run-card summary span"), state.run_known ? capital(state.run) : "None is logged");
  $("#overrule").hidden = !state.has_instruments;
  $("#gps").hidden = !state.gps;
  say($("#gps p"), `The GPS says ${state.gps}.`);
});
onPress($("#gps button"), async () => toast(loggedText(await post("gps"))), $("output", known));
run.addEventListener("change", showWay);
fill(run, { north: recall("north") });
