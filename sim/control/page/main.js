// Keeps the page connected, and hands each event to its panel.
/** @import {Batch} from "./types.js" */
import { hasToken, listen, query, Refusal, request, setToken } from "./api.js";
import { forgetRate, showClock, showCounts, tickBar } from "./bar.js";
import { byId, onSubmit, setText } from "./dom.js";
import { showFaultKinds, showFaults } from "./faults.js";
import { onWatch, showMeters } from "./meters.js";
import { tickPlot } from "./plot.js";
import { showRegisters, updateRegisters } from "./registers.js";
import { addTraffic, clearTraffic } from "./traffic.js";

const TICK_MS = 250;
const RETRY_MS = 1000;
const LINK_TEXT = { live: "Live", gone: "Gone", locked: "Needs token" };

const dialog = byId("token-dialog", HTMLDialogElement);
let connection = new AbortController();
let cursor = 0;

/** @type {Record<string, ((data: any) => void) | undefined>} */
const HANDLERS = {
  clock: showClock,
  meters: showMeters,
  faults: showFaults,
  registers: updateRegisters,
  reset: clearTraffic,
  exchanges(/** @type {Batch} */ batch) {
    cursor = batch.cursor;
    showCounts(batch);
    addTraffic(batch);
  },
};

/** @param {keyof typeof LINK_TEXT} link */
function showLink(link) {
  if (document.body.dataset.link === link) return;
  document.body.dataset.link = link;
  document.title = link === "live" ? "metersim" : `${LINK_TEXT[link]} · metersim`;
  setText(byId("link"), LINK_TEXT[link]);
  byId("gone").hidden = link !== "gone";
  forgetRate();
}

/** @param {AbortSignal} signal */
async function follow(signal) {
  const get = async (/** @type {string} */ path) => (await request(path, { signal })).json();
  const [meters, kinds] = await Promise.all([get("meters"), get("fault-kinds")]);
  const id = showMeters(meters)?.id ?? "";
  showFaultKinds(kinds);
  showRegisters(id, id ? await get(`meters/${encodeURIComponent(id)}/registers`) : []);
  if (cursor === 0) clearTraffic();
  dialog.close();
  await listen(`events?${query({ meter: id, cursor })}`, signal, (name, data) => {
    showLink("live");
    HANDLERS[name]?.(data);
  });
}

async function connect() {
  connection.abort();
  const { signal } = (connection = new AbortController());
  const failure = await follow(signal).catch((error) => error);
  if (signal.aborted) return;
  cursor = 0; // Whatever answers next may be another process.
  if (failure instanceof Refusal && failure.status === 401) {
    showLink("locked");
    setText(byId("token-error"), hasToken() ? "That token is wrong." : "");
    if (!dialog.open) dialog.showModal();
    return;
  }
  showLink("gone");
  setTimeout(() => signal.aborted || connect(), RETRY_MS);
}

function start() {
  const [, token] = /^#token=(.+)/.exec(location.hash) ?? [];
  if (token) {
    setToken(new URLSearchParams(`token=${token.replace(/[+&]/g, encodeURIComponent)}`).get("token") ?? "");
    history.replaceState(null, "", location.pathname);
  }
  connect();
}

onSubmit(byId("token-form"), () => {
  setToken(byId("token", HTMLInputElement).value.trim());
  connect();
});
dialog.addEventListener("cancel", (event) => event.preventDefault());
onWatch(connect);
addEventListener("hashchange", start);
setInterval(() => {
  if (document.body.dataset.link !== "live") return;
  tickBar();
  tickPlot();
}, TICK_MS);
start();
