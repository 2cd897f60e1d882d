// Which values are plotted, of any meter, and what each was over the last minute.
/** @import {Register} from "./types.js" */
import { call, meterPath } from "./api.js";

export const SPAN_S = 60;
const COLOURS = [0, 1, 2, 3, 4, 5];

/** A point with no finite number has NaN. @typedef {{at: number, value: number}} Point */
/** @typedef {{meter: string, register: Register, colour: number, points: Point[]}} Series */

/** @type {Series[]} */
let chosen = [];
/** The meter whose registers the event stream keeps fresh. */
let watched = "";
let userHasChosen = false;
let isPolling = false;
/** @type {(() => void)[]} */
const listeners = [];

/** @returns {readonly Series[]} */
export function allSeries() {
  return chosen;
}

export function plottedMeters() {
  return new Set(chosen.map(({ meter }) => meter));
}

/** @param {() => void} listener */
export function onSeriesChange(listener) {
  listeners.push(listener);
}

/** @param {Register} register */
export function canPlot({ value }) {
  return typeof value !== "string";
}

/** @param {string} meter @param {Register} register */
export function seriesOf(meter, { name }) {
  return chosen.find((series) => series.meter === meter && series.register.name === name);
}

/** When all colours are in use, the oldest choice gives way. @param {string} meter @param {Register} register */
function add(meter, register) {
  chosen = chosen.slice(1 - COLOURS.length);
  const colour = COLOURS.find((free) => chosen.every((series) => series.colour !== free)) ?? 0;
  chosen.push({ meter, register, colour, points: [] });
}

/** @param {string} meter @param {Register} register */
export function toggleSeries(meter, register) {
  const present = seriesOf(meter, register);
  if (present) chosen = chosen.filter((series) => series !== present);
  else add(meter, register);
  userHasChosen = true;
  listeners.forEach((listener) => listener());
}

/**
 * Ties each series to its register's new definition. One whose meter or register has gone ends.
 * @param {string} id The watched meter.
 * @param {Map<string, Register[]>} definitions Of that meter and of all plotted ones that still exist.
 */
export function renewSeries(id, definitions) {
  watched = id;
  chosen = chosen.flatMap((series) => {
    const register = definitions.get(series.meter)?.find(({ name }) => name === series.register.name);
    if (!register || !canPlot(register)) return [];
    // Points in another unit would be drawn against the wrong axis.
    return { ...series, register, points: register.unit === series.register.unit ? series.points : [] };
  });
  const first = definitions.get(id)?.find(canPlot);
  const needsExample = chosen.length === 0 && !userHasChosen;
  if (needsExample && first) add(id, first);
  listeners.forEach((listener) => listener());
}

/** @param {string} meter */
async function poll(meter) {
  const values = await call("GET", meterPath(meter, "values")).catch(() => ({}));
  if (meter === watched) return;
  for (const series of chosen) {
    if (series.meter === meter) series.register.value = values[series.register.name] ?? null;
  }
}

/** One request at a time, and no more streams: a browser allows only six connections for all its tabs. */
async function pollOtherMeters() {
  if (isPolling) return;
  isPolling = true;
  for (const meter of plottedMeters()) {
    if (meter !== watched) await poll(meter);
  }
  isPolling = false;
}

/** @param {number} now In seconds. */
export function recordSeries(now) {
  for (const { register, points } of chosen) {
    points.push({ at: now, value: typeof register.value === "number" ? register.value : NaN });
    while (points[0].at < now - SPAN_S) points.shift();
  }
  pollOtherMeters();
}
