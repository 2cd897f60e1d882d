// Draws the series and their legend. Each unit has a lane, with an axis of its own.
/** @import {Series} from "./series.js" */
import { byId, make, removeButton, setText } from "./dom.js";
import { allSeries, onSeriesChange, recordSeries, SPAN_S, toggleSeries } from "./series.js";

const TIME_TICKS = [0, 10, 20, 30, 40, 50, 60];
const MARGIN = { left: 66, right: 18, top: 12, bottom: 24, between: 16 };
const LEAST_LANE = 24;
const LEAST_TIME_LABEL = 48;
const UNIT_LETTER = 7;
const MOST_UNIT_LETTERS = 10;
const [SMALLEST, LARGEST] = [1e-300, 1e300];

/** @typedef {{left: number, right: number, top: number, bottom: number}} Box */

const svg = byId("plot", SVGSVGElement);
const legend = byId("legend");

function plottedUnits() {
  return [...new Set(allSeries().map(({ register }) => register.unit))];
}

/** @param {Series} series */
function makeLegendItem({ meter, register, colour }) {
  const name = `${meter} ${register.name}`;
  const remove = removeButton(`Stop plotting ${name}`, () => toggleSeries(meter, register));
  return make("li", { "data-series": String(colour), title: name },
    make("span", { class: "note clip keep-end" }, meter), " ", make("span", { class: "clip" }, register.name),
    make("span", { class: "warning" }), remove);
}

function showLegend() {
  legend.replaceChildren(...allSeries().map(makeLegendItem));
  byId("no-plot").hidden = allSeries().length > 0;
  const lanesHeight = plottedUnits().length * (LEAST_LANE + MARGIN.between) - MARGIN.between;
  byId("plot-view").style.minHeight = `${MARGIN.top + lanesHeight + MARGIN.bottom}px`;
  svg.replaceChildren();
  tickPlot();
}

export function tickPlot() {
  const now = performance.now() / 1000;
  recordSeries(now);
  if (allSeries().length === 0 || document.hidden) return;
  legend.querySelectorAll(".warning").forEach((note, i) => setText(note, allSeries()[i].register.value === null ? "no number" : ""));
  draw(now);
}

/** The arithmetic of an axis would overflow at the ends of an f64's range. NaN is a gap. @param {number} value */
function drawable(value) {
  if (Math.abs(value) > LARGEST) return NaN;
  return Math.abs(value) < SMALLEST ? 0 : value;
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
  const members = allSeries().filter(({ register }) => register.unit === unit);
  const values = members.flatMap(({ points }) => points.map(({ value }) => drawable(value))).filter(Number.isFinite);
  const all = ticksFor(values, Math.max(1, Math.floor((bottom - top) / 18)));
  const [low, high] = [all[0], all[all.length - 1]];
  const ticks = (bottom - top) / all.length < 10 ? [low, high] : all;
  const y = (/** @type {number} */ value) => bottom - ((value - low) / (high - low)) * (bottom - top);
  const x = (/** @type {number} */ at) => right - ((now - at) / SPAN_S) * (right - left);
  const path = (/** @type {Series} */ { points }) => points.map(({ at, value }, i) => {
    if (Number.isNaN(drawable(value))) return "";
    const place = `${x(at).toFixed(1)} ${y(drawable(value)).toFixed(1)}`;
    // A line of no length shows a point that stands alone between two gaps.
    return Number.isFinite(drawable(points[i - 1]?.value)) ? `L${place}` : `M${place}h0`;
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
  const units = plottedUnits();
  const letters = Math.min(Math.max(...units.map(({ length }) => length)), MOST_UNIT_LETTERS);
  const right = svg.clientWidth - MARGIN.right - letters * UNIT_LETTER;
  const bottom = svg.clientHeight - MARGIN.bottom;
  if (right <= left) return;
  const shapes = [];
  const pitch = (bottom - top + between) / units.length;
  units.forEach((unit, i) => {
    shapes.push(...lane(unit, { left, right, top: top + i * pitch, bottom: top + (i + 1) * pitch - between }, now));
  });
  const isCrowded = (right - left) / (TIME_TICKS.length - 1) < LEAST_TIME_LABEL;
  for (const ago of TIME_TICKS.filter((_, i) => !isCrowded || i % 2 === 0)) {
    const x = right - (ago / SPAN_S) * (right - left);
    shapes.push(shape("text", { x, y: bottom + 16, "text-anchor": "middle" }, ago === 0 ? "now" : `−${ago} s`));
  }
  svg.replaceChildren(...shapes);
}

onSeriesChange(showLegend);
