// The watched meter's table and lamps. Rows are built as they are scrolled to.
/** @import {Register, RegisterState} from "./types.js" */
import { byId, grouped, make, setText } from "./dom.js";
import { RegisterRow } from "./register_row.js";
import { findRegisters } from "./search.js";
import { onSeriesChange } from "./series.js";

const ROWS_AT_ONCE = 150;

/** @type {Record<string, (register: Register) => boolean>} */
const TESTS = {
  all: () => true,
  read: ({ reads }) => reads > 0,
  written: ({ writes }) => writes > 0,
  untouched: ({ reads, writes, table }) => table !== null && reads + writes === 0,
  held: ({ held }) => held,
};

/** @typedef {{register: Register, row?: RegisterRow, lamp?: HTMLElement}} Item */

const body = byId("registers");
const view = byId("register-view");
const search = byId("search", HTMLInputElement);
const show = byId("show", HTMLSelectElement);
let meter = "";
/** @type {Map<string, Item>} */
let items = new Map();
/** Those that match the search. @type {Item[]} */
let found = [];
/** @type {RegisterRow[]} */
let shown = [];
/** The one row that Tab stops in. @type {RegisterRow | undefined} */
let current;
let limit = ROWS_AT_ONCE;

/** New definitions of the same meter leave the user's place in the table alone. @param {string} id Empty for no meter. @param {Register[]} registers */
export function showRegisters(id, registers) {
  const isSameMeter = id === meter;
  const before = isSameMeter ? items : undefined;
  meter = id;
  items = new Map(registers.map((register) => {
    const { name, label, description } = register;
    const lamp = register.two_state ? make("li", { title: description || label }, name, make("span", {})) : undefined;
    const row = before?.get(name)?.row;
    row?.define(register);
    return [name, { register, row, lamp }];
  }));
  byId("lamps").replaceChildren(...[...items.values()].flatMap(({ lamp }) => lamp ?? []));
  items.forEach(showItem);
  runSearch();
  if (isSameMeter) arrange();
  else startAtTop();
}

function runSearch() {
  const registers = [...items.values()].map(({ register }) => register);
  found = findRegisters(registers, search.value).flatMap(({ name }) => items.get(name) ?? []);
}

/** @param {RegisterState[]} states */
export function updateRegisters(states) {
  for (const state of states) {
    const item = items.get(state.name);
    if (!item) continue;
    Object.assign(item.register, state);
    showItem(item);
  }
  if (show.value !== "all") arrange();
}

/** @param {Item} item */
function showItem({ register, row, lamp }) {
  if (row?.element.isConnected) row.update();
  if (!lamp) return;
  lamp.classList.toggle("on", Boolean(register.value));
  setText(lamp.children[0], register.value ? "on" : "off");
}

/** Adds and removes rows without moving the others, which would take their focus. */
function arrange() {
  const wanted = found.filter(({ register, row }) => row?.element.contains(document.activeElement) || TESTS[show.value](register));
  const rows = wanted.slice(0, limit).map((item) => (item.row ??= new RegisterRow(meter, item.register)));
  const kept = new Set(rows);
  for (const row of shown) if (!kept.has(row)) row.element.remove();
  shown = rows;
  let next = body.firstChild;
  for (const row of rows) {
    if (row.element === next) {
      next = next.nextSibling;
    } else {
      row.update();
      body.insertBefore(row.element, next);
    }
  }
  if (!current || !kept.has(current)) makeCurrent(rows.at(0));
  setText(byId("register-count"), `${grouped(wanted.length)} of ${grouped(items.size)}`);
  byId("no-registers").hidden = wanted.length > 0;
  setText(byId("no-registers"), meter ? "No register matches." : "This bus has no meter, so there are no registers.");
}

/** @param {RegisterRow | undefined} row */
function makeCurrent(row) {
  current?.setTabbable(false);
  current = row;
  current?.setTabbable(true);
}

function startAtTop() {
  limit = ROWS_AT_ONCE;
  view.scrollTop = 0;
  arrange();
}

search.addEventListener("input", () => {
  runSearch();
  startAtTop();
});
show.addEventListener("change", startAtTop);
onSeriesChange(() => shown.forEach((row) => row.update()));
view.addEventListener("scroll", () => {
  if (shown.length < limit || view.scrollTop + 2 * view.clientHeight < view.scrollHeight) return;
  limit += ROWS_AT_ONCE;
  arrange();
});
body.addEventListener("focusin", () => makeCurrent(shown.find((row) => row.element.contains(document.activeElement))));
body.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step || !current) return;
  event.preventDefault();
  shown[shown.indexOf(current) + step]?.focus(event.target instanceof HTMLInputElement && event.target.type === "checkbox");
});
search.addEventListener("keydown", (event) => {
  if (event.isComposing || (event.key !== "ArrowDown" && event.key !== "Enter")) return;
  event.preventDefault();
  shown.at(0)?.focus(false);
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || (event.target instanceof HTMLInputElement && event.target.type !== "checkbox")) return;
  event.preventDefault();
  search.focus();
  search.select();
});
