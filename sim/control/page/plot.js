// The chosen values over the last minute. Each unit has a lane, with an axis of its own.
/** @import {Register} from "./types.js" */
import { byId, make, removeButton } from "./dom.js";

const SPAN_S = 60;
const TIME_TICKS = [0, 10, 20, 30, 40, 50, 60];
const COLOURS = [0, 1, 2, 3, 4, 5];
const MARGIN = { left: 62, right: 52, top: 14, bottom: 24, between: 18 };

/** @typedef {{register: Register, colour: number, points: {at: number, value: number}[]}} Series */
/** @typedef {{left: number, right: number, top: number, bottom: number}} Box */

const svg = byId("plot", SVGSVGElement);
let meter = "";
/** @type {Series[]} */
let chosen = [];
let changed = () => {};

/** @param {() => void} listener */
export function onPlotChange(listener) {
  changed = listener;
}

/** Keeps the choices that this meter has too, or else takes its first number. @param {string} id @param {Register[]} registers */
export function offerToPlot(id, registers) {
  const numbers = registers.filter(({ value }) => typeof value !== "string");
  chosen = chosen.flatMap((series) => {
    const register = numbers.find(({ name }) => name === series.register.name);
    return register ? { ...series, register, points: id === meter ? series.points : [] } : [];
  });
  meter = id;
  if (chosen.length === 0 && numbers.length > 0) togglePlot(numbers[0]);
  else showLegend();
}

/** Its colour, if it is plotted. @param {Register} register */
export function seriesOf(register) {
  return chosen.find((series) => series.register === register)?.colour;
}

/** When all colours are in use, the oldest choice gives way. @param {Register} register */
export function togglePlot(register) {
  if (seriesOf(register) === undefined) {
    chosen = chosen.slice(1 - COLOURS.length);
    const colour = COLOURS.find((free) => chosen.every((series) => series.colour !== free)) ?? 0;
    chosen.push({ register, colour, points: [] });
  } else {
    chosen = chosen.filter((series) => series.register !== register);
  }
  showLegend();
  changed();
}

function showLegend() {
  byId("legend").replaceChildren(...chosen.map(({ register, colour }) =>
    make("li", { "data-series": String(colour) }, register.name,
      removeButton(`Stop plotting ${register.name}`, () => togglePlot(register)))));
  byId("no-plot").hidden = chosen.length > 0;
  svg.replaceChildren();
  tickPlot();
}

export function tickPlot() {
  const now = performance.now() / 1000;
  for (const { register, points } of chosen) {
    points.push({ at: now, value: typeof register.value === "number" ? register.value : NaN });
    while (points[0].at < now - SPAN_S) points.shift();
  }
  if (chosen.length > 0 && !document.hidden) draw(now);
}

/** @param {string} tag @param {Record<string, string | number>} attributes */
function shape(tag, attributes, text = "") {
  const element = document.createElementNS(svg.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/** Round numbers that enclose `values`, in about `steps` steps. @param {number[]} values @param {number} steps */
function ticksFor(values, steps) {
  let [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
  if (high - low <= Math.abs(high) * 1e-9) {
    const room = Math.abs(high) / 100 || 1;
    [low, high] = [low - room, high + room];
  }
  const rough = (high - low) / steps;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

/** @param {string} unit @param {Box} box @param {number} now */
function lane(unit, { left, right, top, bottom }, now) {
  const members = chosen.filter(({ register }) => register.unit === unit);
  const values = members.flatMap(({ points }) => points.map(({ value }) => value)).filter(Number.isFinite);
  const all = ticksFor(values, Math.max(1, Math.floor((bottom - top) / 18)));
  const [low, high] = [all[0], all[all.length - 1]];
  const ticks = (bottom - top) / all.length < 10 ? [low, high] : all;
  const y = (/** @type {number} */ value) => bottom - ((value - low) / (high - low)) * (bottom - top);
  const x = (/** @type {number} */ at) => right - ((now - at) / SPAN_S) * (right - left);
  const path = (/** @type {Series} */ { points }) => points.map(({ at, value }, i) => {
    if (Number.isNaN(value)) return "";
    return `${Number.isFinite(points[i - 1]?.value) ? "L" : "M"}${x(at).toFixed(1)} ${y(value).toFixed(1)}`;
  }).join("");
  return [
    shape("rect", { x: left, y: top, width: right - left, height: Math.max(0, bottom - top) }),
    ...TIME_TICKS.map((ago) => shape("line", { x1: x(now - ago), x2: x(now - ago), y1: top, y2: bottom })),
    ...ticks.flatMap((tick) => [
      shape("line", { x1: left, x2: right, y1: y(tick), y2: y(tick) }),
      shape("text", { x: left - 7, y: y(tick) + 3, "text-anchor": "end" }, String(tick).length > 9 ? tick.toExponential(3) : String(tick)),
    ]),
    shape("text", { class: "lane-unit", x: right + 9, y: (top + bottom) / 2 + 3 }, unit),
    ...members.map((series) => shape("path", { d: path(series), "data-series": series.colour })),
  ];
}

/** @param {number} now */
function draw(now) {
  const { left, top, between } = MARGIN;
  const [right, bottom] = [svg.clientWidth - MARGIN.right, svg.clientHeight - MARGIN.bottom];
  if (right <= left) return;
  const shapes = [];
  const units = [...new Set(chosen.map(({ register }) => register.unit))];
  const pitch = (bottom - top + between) / units.length;
  units.forEach((unit, i) => {
    shapes.push(...lane(unit, { left, right, top: top + i * pitch, bottom: top + (i + 1) * pitch - between }, now));
  });
  for (const ago of TIME_TICKS) {
    const x = right - (ago / SPAN_S) * (right - left);
    shapes.push(shape("text", { x, y: bottom + 16, "text-anchor": "middle" }, ago === 0 ? "now" : `−${ago} s`));
  }
  svg.replaceChildren(...shapes);
}
