// The list of meters, and which one is watched.
/** @import {Meter} from "./types.js" */
import { byId, listbox, make, markSelected, matches, setText } from "./dom.js";

const FEW = 8;

const list = byId("meters");
const search = byId("meter-search", HTMLInputElement);
let watched = sessionStorage.getItem("meter");

/** Returns the watched meter, if the bus has any. @param {Meter[]} meters */
export function showMeters(meters) {
  const meter = meters.find(({ id }) => id === watched) ?? meters.at(0);
  const severalBuses = meters.some(({ bus }) => bus !== meters[0].bus);
  while (list.children.length > meters.length) list.lastElementChild?.remove();
  meters.forEach(({ id, unit, line, bus, title }, index) => {
    const option = list.children[index] ?? list.appendChild(
      make("div", { id: `meter-${index}`, class: "meter", role: "option" },
        make("b", { class: "clip" }), make("div", { class: "note clip" })));
    option.setAttribute("title", title);
    setText(option.children[0], id);
    setText(option.children[1], `${severalBuses ? `${bus} · ` : ""}unit ${unit} · ${line}`);
    if (id === meter?.id) markSelected(list, option);
  });
  list.dataset.empty = "None on this bus.";
  setText(byId("meter-count"), String(meters.length));
  setText(byId("meter-title"), meter ? `${meter.id} · ${meter.title}` : "");
  search.hidden = meters.length <= FEW;
  filter();
  return meter;
}

/** @param {() => void} changed */
export function onWatch(changed) {
  listbox(list, (option) => {
    watched = option.children[0].textContent;
    sessionStorage.setItem("meter", watched ?? "");
    changed();
  });
}

function filter() {
  for (const option of list.children) {
    const text = [...option.children].map((part) => part.textContent).join(" ").toLowerCase();
    option.toggleAttribute("hidden", !search.hidden && !matches(text, search.value));
  }
}

search.addEventListener("input", filter);
