// Keeps the page connected, and hands each event to its panel.
/** @import {Batch, Meter, Register, Reload} from "./types.js" */
import { hasToken, listen, meterPath, query, Refusal, request, setToken } from "./api.js";
import { forgetRate, showClock, showCounts, tickBar } from "./bar.js";
import { byId, onSubmit, setText } from "./dom.js";
import { showFaultKinds } from "./fault_form.js";
import { showFaults } from "./faults.js";
import { showLinks } from "./links.js";
import { onWatch, showMeters } from "./meters.js";
import { tickPlot } from "./plot.js";
import { showRegisters, updateRegisters } from "./registers.js";
import { forgetReload, showReload } from "./reload.js";
import { plottedMeters, renewSeries } from "./series.js";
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
  reload(/** @type {Reload} */ outcome) {
    showReload(outcome);
    if (outcome.error === undefined) connect();
  },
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

/** @param {string} path @param {AbortSignal} signal */
async function get(path, signal) {
  return (await request(path, { signal })).json();
}

/** The registers of the watched meter and of the plotted ones. @param {Meter[]} meters @param {string} watched @param {AbortSignal} signal */
async function fetchDefinitions(meters, watched, signal) {
  /** @type {Map<string, Register[]>} */
  const definitions = new Map();
  const isMissing = (/** @type {Meter} */ { id }) => !definitions.has(id) && (id === watched || plottedMeters().has(id));
  // Asked anew each time, as the user can tick a value meanwhile.
  for (let meter = meters.find(isMissing); meter; meter = meters.find(isMissing)) {
    definitions.set(meter.id, await get(meterPath(meter.id, "registers"), signal));
  }
  return definitions;
}

/** @param {AbortSignal} signal */
async function follow(signal) {
  const [meters, kinds, links] = await Promise.all(["meters", "fault-kinds", "links"].map((path) => get(path, signal)));
  const id = showMeters(meters)?.id ?? "";
  showFaultKinds(kinds);
  showLinks(links);
  // The stream is opened first, so that it tells of any reload that the definitions are too old for.
  const events = await request(`events?${query({ meter: id, cursor })}`, { signal });
  const definitions = await fetchDefinitions(meters, id, signal);
  showRegisters(id, definitions.get(id) ?? []);
  renewSeries(id, definitions);
  if (cursor === 0) clearTraffic();
  // This may be another process. If it is the same, its stream starts with the reload that failed.
  if (document.body.dataset.link === "gone") forgetReload();
  dialog.close();
  await listen(events, signal, (name, data) => {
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
