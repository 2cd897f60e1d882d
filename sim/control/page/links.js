// Where a master connects. Each address is a button that copies it.
/** @import {Link} from "./types.js" */
import { byId, make } from "./dom.js";
import { toast } from "./toast.js";

const list = byId("links");
let shown = "";

/** No master can connect to "every interface", but it can to the host that this page came from. @param {Link} link */
function reachableAddress({ address }) {
  return address.replace(/^(0\.0\.0\.0|\[::\])(?=:\d+$)/, location.hostname);
}

/** Returns whether the browser did it. @param {HTMLElement} element */
async function copyText(element) {
  try {
    await navigator.clipboard.writeText(element.textContent ?? "");
    return true;
  } catch {
    // Plain http from another host has no navigator.clipboard, but it can still copy a selection.
    getSelection()?.selectAllChildren(element);
    const copied = document.execCommand("copy");
    if (copied) getSelection()?.removeAllRanges();
    return copied;
  }
}

/** @param {Link} link @param {boolean} namesBus */
function makeItem(link, namesBus) {
  const address = reachableAddress(link);
  const kind = namesBus ? `${link.bus} · ${link.kind}` : link.kind;
  const text = make("code", { class: "clip keep-end" }, address);
  const label = `Copy ${kind} ${address}`;
  const button = make("button", { type: "button", title: label, "aria-label": label }, make("span", { class: "note clip keep-end" }, kind), text);
  button.addEventListener("click", async () => {
    const copied = await copyText(text);
    toast(copied ? `Copied ${address}` : "The address is selected. Copy it with Ctrl+C.");
  });
  return make("li", {}, button);
}

/** @param {Link[]} links */
export function showLinks(links) {
  const text = JSON.stringify(links);
  if (text === shown) return;
  shown = text;
  const severalBuses = links.some(({ bus }) => bus !== links[0].bus);
  list.replaceChildren(...links.map((link) => makeItem(link, severalBuses)));
  byId("links-bar").hidden = links.length === 0;
}
