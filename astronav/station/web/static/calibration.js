// The camera's calibration: from photos at a known place, from a file, or none.

import { onState, post } from "./api.js";
import { $, onPress, pressing, say } from "./dom.js";
import { onSubmit, placeOf } from "./forms.js";

const form = $("#calibration-form");

async function calibrate(fields, output = $("output", form)) {
  const { warnings } = await post("calibration", fields);
  output.textContent = ["The calibration is changed, for the photos that follow.", ...warnings].join(" ");
}

onSubmit(form, (values) => calibrate({ position: placeOf(values) }));
onPress($("#no-calibration"), () => calibrate({}), $("output", form));
onPress($("#calibrate-by-gps"), () => calibrate({ gps: "yes" }), $("output", form));
onPress($("#calibration-offer button"), () => calibrate({ gps: "yes" }, $("#calibrated")), $("#calibrated"));
$("#files").addEventListener("change", () => ($("#calibrated").textContent = ""));
$("#calibration-file").addEventListener("change", async ({ target }) => {
  await pressing($("#no-calibration"), () => calibrate({ calibration: target.files[0] }), $("output", form));
  target.value = "";
});
onState(({ settings, gps, offer_calibration }) => {
  $("#calibration-offer").hidden = !offer_calibration;
  $("#calibrate-by-gps").hidden = !gps;
  say($("#calibration-card summary span"), settings.calibration ? "A calibration is in use" : "Not calibrated");
  $("#no-calibration").hidden = !settings.calibration;
});
