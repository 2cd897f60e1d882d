// Good news, which goes away by itself.
import { byId, setText } from "./dom.js";

const SHOWN_MS = 4000;

const place = byId("toast");
let timer = 0;

/** @param {string} text */
export function toast(text) {
  setText(place, text);
  clearTimeout(timer);
  timer = setTimeout(() => setText(place, ""), SHOWN_MS);
}
