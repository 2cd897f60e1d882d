// One exchange: why it went as it did, and its bytes field by field.
/** @import {Entry, Field} from "./types.js" */
import { call, query } from "./api.js";
import { byId, make, setText } from "./dom.js";

const view = byId("exchange");
/** @type {Entry | undefined} */
let shown;

/** @param {Entry} entry */
export function isRefused({ reason }) {
  return reason !== null && reason !== "broadcast";
}

/** @param {string} tag @param {string} text */
function remark(tag, text, refused = false) {
  return make("p", { class: refused ? "remark refused" : "remark" }, make("span", { class: "tag" }, tag), text);
}

/** @param {Entry} entry */
function remarks(entry) {
  return [
    ...(entry.reason ? [remark(entry.reason, entry.why ?? "", isRefused(entry))] : []),
    ...(entry.warnings ?? []).map(({ reason, why }) => remark(reason, why)),
    ...(entry.faults ?? []).map((fault) => remark(fault, "a fault changed this reply")),
    ...(entry.hangup ? [remark(entry.hangup, "the connection was ended")] : []),
    ...(entry.played ? [remark("played", entry.played)] : []),
  ];
}

/** @param {string} title @param {Omit<Field, "offset">[]} fields */
function frame(title, fields) {
  const rows = fields.map(({ bytes, name, value }) =>
    make("li", {}, make("code", {}, bytes), make("span", {}, make("span", { class: "note" }, name), ` ${value}`)));
  return make("div", {}, make("h3", {}, fields.length > 0 ? title : `${title}: none`), make("ul", { class: "fields" }, ...rows));
}

/** With the emulator gone, the bytes have no labels. @param {Entry} entry @returns {Promise<Record<"request" | "reply", Field[]>>} */
function fieldsOf({ protocol, meter, request, reply }) {
  const bare = (/** @type {string | null} */ bytes) => (bytes ? [{ offset: 0, bytes, name: "", value: "" }] : []);
  const parameters = { protocol, meter, request: request.replaceAll(" ", ""), reply: reply?.replaceAll(" ", "") };
  return call("GET", `fields?${query(parameters)}`).catch(() => ({ request: bare(request), reply: bare(reply) }));
}

/** @param {Entry | undefined} entry */
export async function showExchange(entry) {
  shown = entry;
  if (!entry) {
    setText(byId("exchange-note"), "");
    view.replaceChildren();
    return;
  }
  const fields = await fieldsOf(entry);
  if (shown !== entry) return;
  const chunks = entry.chunks?.map(({ bytes, after_s }) => ({ bytes, name: `after ${Math.round(after_s * 1000)} ms`, value: "" }));
  setText(byId("exchange-note"), [`#${entry.seq}`, `${entry.time_s.toFixed(3)} s`, entry.link, entry.meter].filter(Boolean).join(" · "));
  view.replaceChildren(...remarks(entry), make("div", { class: "frames" },
    frame("Request", fields.request), frame("Reply", fields.reply), chunks ? frame("As delivered", chunks) : ""));
}
