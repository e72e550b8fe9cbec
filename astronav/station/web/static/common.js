// What every part of the page uses: elements, requests, and the time.

export const $ = (selector, within = document) => within.querySelector(selector);

// The latest word from the station. `leadMs` is how far this phone's clock is ahead of the station's.
export const latest = { state: null, leadMs: null };

const SVG_TAGS = ["svg", "image", "circle", "polyline", "text"];

// Children that are strings become text, never markup.
export function make(tag, attributes = {}, ...children) {
  const element = SVG_TAGS.includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  element.append(...children.filter(Boolean));
  return element;
}

export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
  element.hidden = !text;
}

// Redrawing what has not changed would take a button from under a finger.
export function redraw(element, content, build) {
  const key = JSON.stringify(content);
  if (element.drawn !== key) element.replaceChildren(...build(content).filter(Boolean));
  element.drawn = key;
}

export const terms = (pairs) => pairs.flatMap(([name, text]) => (text ? [make("dt", {}, name), make("dd", {}, text)] : []));

export const NO_ANSWER = "The station did not answer. Check the Wi-Fi, and try again.";

export async function ask(route, options = {}, patienceMs = 120_000) {
  const signal = AbortSignal.timeout?.(patienceMs);
  let response, answer;
  try {
    response = await fetch(`/api/${route}`, { ...options, signal });
    answer = await response.json();
  } catch {
    throw new Error(NO_ANSWER);
  }
  if (!response.ok) throw Object.assign(new Error(answer.error), { status: response.status });
  return answer;
}

export function formOf(fields) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) if (value !== undefined) form.append(name, value);
  return form;
}

export async function post(route, fields = {}) {
  const answer = await ask(route, { method: "POST", body: Object.keys(fields).length ? formOf(fields) : null });
  dispatchEvent(new Event("logged"));
  return answer;
}

let toastTimer;
export function toast(text) {
  say($("#toast"), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => say($("#toast"), ""), 2500 + 40 * text.length);
}

// The button is dead until the job ends, so a second tap sends nothing. A failure is told in `output`, or as a toast.
export async function pressing(button, job, output = null) {
  button.disabled = true;
  if (output) output.textContent = "";
  try {
    await job();
  } catch (error) {
    if (!output) return toast(error.message);
    output.textContent = error.message;
    output.scrollIntoView({ block: "center" });
  } finally {
    button.disabled = false;
  }
}

export const button = (label, job) => make("button", { type: "button", click: (event) => pressing(event.currentTarget, job) }, label);

// The watch is this phone's clock. In the demonstration, only the station knows what day it is.
export const watchMs = () => Date.now() - (latest.state?.demo ? latest.leadMs : 0);
export const trueMs = () => watchMs() - 1000 * (latest.state?.watch_error_s ?? 0);
export const iso = (ms) => new Date(ms).toISOString();
