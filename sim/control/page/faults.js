// The list of faults.
/** @import {Fault} from "./types.js" */
import { call } from "./api.js";
import { attempt, byId, grouped, make, removeButton, setText } from "./dom.js";

const list = byId("faults");
/** @type {Map<string, HTMLElement>} */
const rows = new Map();

/** @param {Fault} fault */
function makeRow(fault) {
  const remove = removeButton(`Remove ${fault.text}`, async () => {
    if (await attempt(byId("fault-error"), () => call("DELETE", `faults/${fault.id}`))) byId("fault-kind").focus();
  });
  const parts = fault.text.split(/(?<=[:,])/).flatMap((part) => [part, make("wbr", {})]);
  return make("li", {}, make("code", {}, ...parts), make("span", { class: "note" }), make("p", { class: "warning" }), remove);
}

/** @param {Fault[]} faults */
export function showFaults(faults) {
  const present = new Map(faults.map((fault) => [`${fault.id} ${fault.text}`, fault]));
  for (const [key, row] of rows) {
    if (present.has(key)) continue;
    row.remove();
    rows.delete(key);
  }
  const before = rows.size;
  for (const [key, fault] of present) {
    const row = rows.get(key) ?? list.appendChild(makeRow(fault));
    rows.set(key, row);
    setText(row.children[1], `fired ${grouped(fault.fired)} of ${grouped(fault.matched)}`);
    setText(row.children[2], fault.warning ?? "");
  }
  if (rows.size > before) list.scrollTop = list.scrollHeight;
  setText(byId("fault-count"), faults.length > 0 ? String(faults.length) : "");
}
