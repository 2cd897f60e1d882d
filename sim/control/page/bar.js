// The top bar: counts, the clock, reset and the theme.
/** @import {Batch, Clock} from "./types.js" */
import { call } from "./api.js";
import { attempt, byId, grouped, onSubmit, setText } from "./dom.js";

const RATE_WINDOW_MS = 2000;

const error = byId("bar-error");
let clock = { time_s: 0, speed: "frozen" };
let clockAt = 0;
let runningSpeed = "real";
/** @type {{at: number, total: number}[]} */
let totals = [];
let total = NaN;

/** @param {Clock} next */
export function showClock(next) {
  clock = next;
  clockAt = performance.now();
  const frozen = clock.speed === "frozen";
  if (!frozen) runningSpeed = clock.speed;
  setText(byId("speed"), clock.speed);
  setText(byId("freeze"), frozen ? "Run" : "Freeze");
  byId("freeze").classList.toggle("engaged", frozen);
  showTime();
}

/** @param {Batch} batch */
export function showCounts(batch) {
  if (!(batch.total >= total)) totals = [];
  total = batch.total;
  setText(byId("total"), grouped(total));
  setText(byId("refused"), grouped(batch.refused));
  byId("refused").classList.toggle("some", batch.refused > 0);
}

export function forgetRate() {
  total = NaN;
  setText(byId("rate"), "0");
}

function showTime() {
  const factor = { frozen: 0, real: 1 }[clock.speed] ?? parseFloat(clock.speed);
  const seconds = Math.floor(clock.time_s + (factor * (performance.now() - clockAt)) / 1000);
  const days = Math.floor(seconds / 86400);
  const time = new Date((seconds % 86400) * 1000).toISOString().slice(11, 19);
  setText(byId("time"), days > 0 ? `${days}d ${time}` : time);
}

export function tickBar() {
  showTime();
  if (Number.isNaN(total)) return;
  const at = performance.now();
  totals.push({ at, total });
  while (totals.length > 2 && at - totals[1].at >= RATE_WINDOW_MS) totals.shift();
  const rate = ((total - totals[0].total) * 1000) / Math.max(at - totals[0].at, 1);
  setText(byId("rate"), grouped(Math.round(rate)));
}

/** @param {string} path @param {object} body */
function post(path, body) {
  attempt(error, () => call("POST", path, body));
}

byId("freeze").addEventListener("click", () => post("clock", { speed: clock.speed === "frozen" ? runningSpeed : "frozen" }));
onSubmit(byId("advance"), () => post("clock", { advance_s: Number(byId("advance-by", HTMLSelectElement).value) }));
byId("reset").addEventListener("click", () => post("reset", {}));
byId("controls").addEventListener("focusout", () => setText(error, ""));

const root = document.documentElement;
root.dataset.theme = localStorage.getItem("theme") ?? "";
byId("theme").addEventListener("click", () => {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const next = (root.dataset.theme || system) === "dark" ? "light" : "dark";
  root.dataset.theme = next === system ? "" : next;
  localStorage.setItem("theme", root.dataset.theme);
});
