// Which tab is shown, and whether the chart has the screen to itself. "#boat/clock-card" also opens that card.

import { latest, onState } from "./api.js";
import { $, $$, say } from "./dom.js";

const onItsSide = matchMedia("(min-width: 600px) and (orientation: landscape) and (max-height: 520px)");
const body = document.body;
let chosenFull = null; // until the user chooses, a phone on its side shows the chart alone

function showFull() {
  const byDefault = onItsSide.matches && Boolean(latest.state?.position) && !body.classList.contains("first-run");
  const full = body.dataset.tab === "now" && (chosenFull ?? byDefault);
  body.classList.toggle("full", full);
  say($("#full"), full ? "Details" : "Full screen");
  if (full) scrollTo(0, 0);
}

export function go(hash) {
  const [name, cardId] = hash.slice(1).split("/");
  const tab = $$("nav a").find((link) => link.hash === `#${name}`) ?? $("nav a");
  for (const link of $$("nav a")) {
    link.toggleAttribute("aria-current", link === tab);
    $(link.hash).hidden = link !== tab;
  }
  history.replaceState(null, "", tab.hash); // the token stays, so that the address opens in another browser
  body.dataset.tab = tab.hash.slice(1);
  showFull();
  dispatchEvent(new Event("tab"));
  scrollTo(0, 0);
  const card = document.getElementById(cardId);
  if (card) Object.assign(card, { open: true }).scrollIntoView();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="#"]');
  if (!link) return;
  event.preventDefault();
  go(link.hash);
});
$("#full").addEventListener("click", () => {
  chosenFull = !body.classList.contains("full");
  go("#now");
});
onItsSide.addEventListener("change", () => {
  chosenFull = null;
  showFull();
});
addEventListener("hashchange", () => go(location.hash));
onState(showFull);
