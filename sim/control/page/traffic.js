// The list of exchanges, newest first.
/** @import {Batch, Entry} from "./types.js" */
import { request } from "./api.js";
import { attempt, byId, compact, grouped, listbox, make, markSelected, matches, setText } from "./dom.js";
import { isRefused, showExchange } from "./exchange.js";

const KEPT = 1000;
const KEPT_PROBLEMS = 500; // Beyond KEPT, so that a flood does not wash them out.
const SHOWN = 200;

/** An exchange, or a count of those that the stream left out. @typedef {{entry?: Entry, skipped?: number, words?: string}} Line */

const list = byId("traffic");
const filter = byId("filter", HTMLInputElement);
const problemsOnly = byId("problems", HTMLInputElement);
/** @type {Line[]} */
let lines = [];
/** The lines as they were when paused. @type {Line[] | undefined} */
let frozen;
let missed = 0;
let leftOut = 0;
/** @type {Map<Line, HTMLElement>} */
let rows = new Map();

/** What was wrong with it, in a word. @param {Entry} entry */
function tagOf(entry) {
  return entry.reason ?? entry.faults?.join(" ") ?? entry.warnings?.[0].reason ?? "";
}

/** @param {Line} line */
function isProblem({ entry }) {
  return entry !== undefined && tagOf(entry) !== "" && entry.reason !== "broadcast";
}

/** @param {Batch} batch */
export function addTraffic({ entries, skipped }) {
  const fresh = [...entries.map((entry) => ({ entry })).reverse(), ...(skipped > 0 ? [{ skipped }] : [])];
  const all = [...fresh, ...lines];
  lines = [...all.slice(0, KEPT), ...all.slice(KEPT).filter(isProblem).slice(0, KEPT_PROBLEMS)];
  missed += entries.length + skipped;
  leftOut += skipped;
  showNote();
  if (!frozen) render();
}

export function clearTraffic() {
  lines = [];
  leftOut = 0;
  showExchange(undefined);
  pause(false);
}

/** @param {Line} line */
function passes(line) {
  if (problemsOnly.checked && !isProblem(line)) return false;
  if (filter.value.trim() === "") return true;
  if (!line.entry) return false;
  const { meter, bus, link, summary, reason, why, faults, request: asked, reply } = line.entry;
  line.words ??= [meter, bus, link, summary, reason, why, faults, tagOf(line.entry), asked, reply].join(" ").toLowerCase();
  return matches(line.words, filter.value);
}

/** @param {Line} line */
function makeRow({ entry, skipped }) {
  if (!entry) return make("div", { class: "skipped", role: "presentation" }, `${grouped(skipped ?? 0)} not shown`);
  return make("div", { id: `entry-${entry.seq}`, class: isRefused(entry) ? "entry refused" : "entry", role: "option" },
    make("span", { class: "time" }, entry.time_s.toFixed(entry.time_s < 1e4 ? 3 : 1)),
    make("span", { class: "clip keep-end" }, entry.meter ?? (entry.unit === undefined ? entry.link : `unit ${entry.unit}`)),
    make("span", { class: "clip" }, entry.summary.slice(0, 200).replace(" -> ", " → ")),
    make("span", { class: "tag clip" }, tagOf(entry)));
}

function render() {
  const source = frozen ?? lines;
  const before = rows;
  rows = new Map(source.filter(passes).slice(0, SHOWN).map((line) => [line, before.get(line) ?? makeRow(line)]));
  for (const [line, row] of before) if (!rows.has(line)) row.remove();
  let next = list.firstChild;
  for (const row of rows.values()) {
    if (row === next) next = row.nextSibling;
    else list.insertBefore(row, next);
  }
  list.dataset.empty = source.length > 0 ? "No exchange matches." : "Waiting for a master.";
}

function showNote() {
  const live = leftOut > 0 ? `${compact(leftOut)} not shown` : "";
  setText(byId("traffic-note"), frozen ? `Paused · ${compact(missed)} new` : live);
}

/** @param {boolean} paused */
function pause(paused) {
  if (!frozen) missed = 0;
  frozen = paused ? (frozen ?? lines) : undefined;
  setText(byId("pause"), paused ? "Resume" : "Pause");
  byId("pause").classList.toggle("engaged", paused);
  if (!paused) {
    markSelected(list, null);
    list.scrollTop = 0;
  }
  showNote();
  render();
}

async function download() {
  const href = URL.createObjectURL(await (await request("trace")).blob());
  make("a", { href, download: "metersim-trace.jsonl" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

listbox(list, (option) => {
  pause(true);
  showExchange([...rows].find(([, row]) => row === option)?.[0].entry);
});
list.addEventListener("keydown", (event) => {
  if (event.key !== " " && event.key !== "Escape") return;
  event.preventDefault();
  pause(event.key === " " && !frozen);
});
filter.addEventListener("input", render);
problemsOnly.addEventListener("change", render);
byId("pause").addEventListener("click", () => pause(!frozen));
byId("download").addEventListener("click", () => attempt(byId("traffic-note"), download));
