// The form that adds a fault. The emulator says which kinds there are, and which keys each takes.
/** @import {FaultField, FaultKind} from "./types.js" */
import { call } from "./api.js";
import { attempt, byId, make, onSubmit, setText } from "./dom.js";

const form = byId("fault-form", HTMLFormElement);
const kind = byId("fault-kind", HTMLSelectElement);
const ownFields = byId("fault-own");
const sharedFields = byId("fault-shared");
const error = byId("fault-error");
/** @type {FaultKind[]} */
let kinds = [];

/** @param {FaultKind[]} all */
export function showFaultKinds(all) {
  if (JSON.stringify(all) === JSON.stringify(kinds)) return;
  kinds = all;
  kind.replaceChildren(...all.map((one) => new Option(one.kind)));
  showFields();
}

/** @param {string} text */
function capitalised(text) {
  return text.replace(/^./, (letter) => letter.toUpperCase());
}

/** A control that is left alone gives no text, so that the emulator applies the default. @param {FaultField} field */
function makeControl({ name, default: usual, choices }) {
  const isFlag = usual === "false" && choices.includes("true");
  if (isFlag) return make("input", { name, type: "checkbox", value: "true" });
  if (choices.length === 0) return make("input", { name, placeholder: usual ?? "", autocomplete: "off", autocapitalize: "off", spellcheck: "false" });
  const others = choices.filter((choice) => choice !== usual);
  return make("select", { name }, new Option(usual ?? "any", ""), ...others.map((choice) => new Option(choice)));
}

/** @param {FaultField} field */
function makeField(field) {
  const words = make("span", {}, make("code", {}, field.name), " ", make("span", { class: "note" }, field.summary));
  return make("label", { class: "key" }, words, makeControl(field));
}

/** @param {string} group @param {FaultField[]} fields */
function makeGroup(group, fields) {
  const title = make("summary", { class: "clip" }, capitalised(group), " ", make("code", {}));
  return make("details", { "data-group": group }, title, ...fields.filter((field) => field.group === group).map(makeField));
}

function showFields() {
  const { summary, fields } = kinds[kind.selectedIndex];
  setText(byId("fault-help"), `${capitalised(summary).replaceAll("`", "")}.`);
  setText(error, "");
  ownFields.replaceChildren(...fields.filter(({ group }) => group === "own").map(makeField));
  // What is typed into the other groups is kept, so that several kinds can be tried on one aim.
  const shared = fields.filter(({ group }) => group !== "own");
  const keys = JSON.stringify(shared);
  if (sharedFields.dataset.keys === keys) return;
  sharedFields.dataset.keys = keys;
  const groups = new Set(shared.map(({ group }) => group));
  sharedFields.replaceChildren(...[...groups].map((group) => makeGroup(group, shared)));
}

/** The keys that the user has filled in. @param {Element} place */
function givenIn(place) {
  const all = [...new FormData(form)].map(([name, value]) => [name, String(value).trim()]);
  return all.filter(([name, text]) => text !== "" && place.querySelector(`[name="${CSS.escape(name)}"]`));
}

/** A closed group must not hide keys that will be sent. */
function summariseGroups() {
  for (const group of sharedFields.children) {
    const given = givenIn(group).map(([name, text]) => `${name}=${text}`);
    group.querySelector("summary code")?.replaceChildren(given.join(","));
  }
}

async function add() {
  const fault = { kind: kind.value, ...Object.fromEntries(givenIn(form)) };
  const added = await attempt(error, () => call("POST", "faults", fault));
  if (!added) {
    error.scrollIntoView({ block: "nearest" });
    return;
  }
  // reset() goes back to the option that is marked as the default.
  for (const option of kind.options) option.defaultSelected = option.selected;
  form.reset();
  summariseGroups();
}

kind.addEventListener("change", showFields);
form.addEventListener("input", summariseGroups);
onSubmit(form, add);
