// The list of faults, and the form that adds one.
/** @import {Fault, FaultKind} from "./types.js" */
import { call } from "./api.js";
import { attempt, byId, grouped, make, onSubmit, removeButton, setText } from "./dom.js";

const list = byId("faults");
const kind = byId("fault-kind", HTMLSelectElement);
const keys = byId("fault-keys", HTMLInputElement);
const error = byId("fault-error");
/** @type {FaultKind[]} */
let kinds = [];
/** @type {Map<string, HTMLElement>} */
const rows = new Map();

/** @param {FaultKind[]} all */
export function showFaultKinds(all) {
  if (kinds.length > 0) return;
  kinds = all;
  kind.append(...all.map((one) => new Option(one.kind)));
  explainKind();
}

function explainKind() {
  const chosen = kinds[kind.selectedIndex];
  const summary = chosen.summary.replace(/^./, (letter) => letter.toUpperCase()).replaceAll("`", "");
  keys.placeholder = chosen.keys || "every=2";
  setText(byId("fault-help"), `${summary}. Also takes unit, register, nth, every.`);
  setText(error, "");
}

/** @param {Fault} fault */
function makeRow(fault) {
  const remove = removeButton(`Remove ${fault.text}`, async () => {
    if (await attempt(error, () => call("DELETE", `faults/${fault.id}`))) kind.focus();
  });
  const parts = fault.text.split(/(?<=[:,])/).flatMap((part) => [part, make("wbr", {})]);
  return make("li", {}, make("code", {}, ...parts), make("span", { class: "note" }), remove);
}

/** @param {Fault[]} faults */
export function showFaults(faults) {
  const present = new Map(faults.map((fault) => [`${fault.id} ${fault.text}`, fault]));
  for (const [key, row] of rows) {
    if (present.has(key)) continue;
    row.remove();
    rows.delete(key);
  }
  for (const [key, fault] of present) {
    const row = rows.get(key) ?? list.appendChild(makeRow(fault));
    rows.set(key, row);
    setText(row.children[1], `fired ${grouped(fault.fired)} of ${grouped(fault.matched)}`);
  }
  setText(byId("fault-count"), faults.length > 0 ? String(faults.length) : "");
}

kind.addEventListener("change", explainKind);
onSubmit(byId("fault-form"), async () => {
  const text = keys.value.trim() ? `${kind.value}:${keys.value.trim()}` : kind.value;
  if (await attempt(error, () => call("POST", "faults", text))) keys.value = "";
});
