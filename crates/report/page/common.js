/* exported addSection, colourKey, element, formatNumber, formatTime, lastAtOrBefore, levelAt, svgElement, valueAt */
"use strict";

/**
 * @typedef {number | string | false | null} Reading `false` stands for many changes.
 * @typedef {{name: string, style: "curve" | "steps" | "wave", times: number[], values: Reading[]}} Trace
 * @typedef {{port: string, element: number, levels: number[], isExact: boolean, frames: string[]}} Layer
 * @typedef {{name: string, shape: number[], layers: Layer[]}} Space
 * @typedef {{low: number, high: number, colour: number[]}} Band
 * @typedef {[x: number, y: number, heading: number]} Spot
 * @typedef {{svg: string, roads: {name: string, spots: Spot[]}[],
 *   signals: {isLight: boolean, spot: Spot}[], signalSpace: string}} Streets
 * @typedef {{notation: "machine" | "net" | "couplings", dot: string}} Diagram
 * @typedef {{title: string, ending: string, end: number, notes: string[], traces: Trace[],
 *   frameTimes: number[], spaces: Space[], palette: Band[], streets: ?Streets, diagram: ?Diagram}} Recording
 * @typedef {(time: number) => void} View Shows the run at a time.
 */

/**
 * Strings among the children become text, never markup.
 * @param {string} tag
 * @param {object} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 * @returns {SVGElement}
 */
function svgElement(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

/** @type {(title: string, ...children: Node[]) => void} */
function addSection(title, ...children) {
  document.querySelector("main").append(element("section", {}, element("h2", {}, title), ...children));
}

/** @type {(entries: [colour: string, meaning: string][]) => HTMLElement[]} */
function colourKey(entries) {
  return entries.map(([colour, meaning]) =>
    element("span", {}, element("i", { className: "swatch", style: `background: ${colour}` }), meaning));
}

/** @type {(number: number) => string} */
function formatNumber(number) {
  if (Number.isSafeInteger(number)) return String(number);
  const rounded = Number(number.toPrecision(6));
  return Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

/** @type {(seconds: number) => string} */
function formatTime(seconds) {
  const units = ["s", "ms", "µs", "ns", "ps", "fs"];
  const power = Math.max(0, units.findIndex((_, power) => Math.abs(seconds) * 1000 ** power >= 0.999999));
  return `${Number((seconds * 1000 ** power).toPrecision(9))} ${units[power]}`;
}

/**
 * The position of the last of the sorted times that is not after `time`, or -1.
 * @type {(times: number[], time: number) => number}
 */
function lastAtOrBefore(times, time) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** @type {(trace: Trace, time: number) => Reading} */
function valueAt(trace, time) {
  return trace.values[lastAtOrBefore(trace.times, time)] ?? null;
}

/**
 * A position in `layer.levels`. There is no level at that of an undefined cell.
 * @type {(layer: Layer, frame: number, cell: number) => number}
 */
function levelAt(layer, frame, cell) {
  return parseInt(layer.frames[frame].slice(2 * cell, 2 * cell + 2), 16);
}
