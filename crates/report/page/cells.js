/* global addSection, colourKey, element, formatNumber, lastAtOrBefore, levelAt */
/* exported cellsView */

/** From the lowest value to the highest. It also gets darker all the way, to read without colour. */
const RAMP = [[250, 246, 214], [240, 160, 60], [180, 50, 100], [35, 25, 90]];
const UNDEFINED_COLOUR = [190, 196, 204];
const MOST_KEY_ENTRIES = 10;

/** @type {(value: number, layer: Layer, palette: Band[]) => number[]} */
function cellColour(value, { levels }, palette) {
  const band = palette.find(({ low, high }) => low <= value && value < high)
    ?? palette.find(({ high }) => value === high);
  if (band) return band.colour;
  const position = ((value - levels[0]) / (levels.at(-1) - levels[0]) || 0) * (RAMP.length - 1);
  const below = Math.min(Math.floor(position), RAMP.length - 2);
  return RAMP[below].map((part, at) => Math.round(part + (RAMP[below + 1][at] - part) * (position - below)));
}

/** @type {(layer: Layer, colours: number[][]) => HTMLElement[]} */
function layerKey({ levels, isExact }, colours) {
  const count = Math.min(levels.length, MOST_KEY_ENTRIES);
  const shown = Array.from({ length: count }, (_, at) => Math.round((at * (levels.length - 1)) / (count - 1) || 0));
  const entries = shown.map((level) => [`rgb(${colours[level]})`, formatNumber(levels[level])]);
  const key = colourKey([...entries, [`rgb(${UNDEFINED_COLOUR})`, "undefined"]]);
  return isExact ? key : [...key, element("span", { className: "hint" }, `Values are rounded to ${levels.length} levels.`)];
}

/** @type {(select: HTMLSelectElement, names: string[]) => void} */
function offer(select, names) {
  select.replaceChildren();
  names.forEach((name) => select.append(element("option", {}, name)));
  select.disabled = names.length < 2;
}

/**
 * The coordinates after the first two, for each plane of a space.
 * @type {(shape: number[]) => string[]}
 */
function planeNames(shape) {
  const extend = (names, size) => names.flatMap((name) => Array.from({ length: size }, (_, at) => `${name},${at}`));
  return shape.slice(2).reduce(extend, [""]);
}

/** @type {(recording: Recording) => View} */
function cellsView({ spaces, frameTimes, palette }) {
  const [spaceChoice, portChoice, planeChoice] = ["space", "port", "plane"].map((id) => element("select", { id }));
  const canvas = element("canvas", { className: "cells" });
  const key = element("div", { className: "key" });
  const pointed = element("span", { className: "hint" });
  let frame = 0;

  const space = () => spaces[spaceChoice.selectedIndex];
  const layer = () => space().layers[portChoice.selectedIndex];
  const levelOf = (pixel) => levelAt(layer(), frame, pixel * planeChoice.length + planeChoice.selectedIndex);
  const draw = () => {
    const colours = layer().levels.map((value) => cellColour(value, layer(), palette));
    const image = new ImageData(canvas.width, canvas.height);
    image.data.fill(255);
    for (let pixel = 0; pixel < image.width * image.height; pixel++) {
      image.data.set(colours[levelOf(pixel)] ?? UNDEFINED_COLOUR, 4 * pixel);
    }
    canvas.getContext("2d").putImageData(image, 0, 0);
    key.replaceChildren(...layerKey(layer(), colours));
  };
  const chooseSpace = () => {
    const { shape, layers } = space();
    const isTuple = (port) => layers.some((other) => other.port === port && other.element > 0);
    offer(portChoice, layers.map(({ port, element }) => (isTuple(port) ? `${port}[${element}]` : port)));
    offer(planeChoice, planeNames(shape).map((name) => `(row,column${name})`));
    [canvas.height, canvas.width] = shape.length === 1 ? [1, shape[0]] : shape;
    const zoom = Math.min(48, 1000 / canvas.width, 520 / canvas.height);
    canvas.style.width = `${canvas.width * zoom}px`;
    canvas.style.height = `${Math.max(canvas.height * zoom, 12)}px`;
    draw();
  };
  canvas.onmousemove = ({ offsetX, offsetY }) => {
    const cellAt = (share, size) => Math.min(Math.max(Math.floor(share * size), 0), size - 1);
    const row = cellAt(offsetY / canvas.clientHeight, canvas.height);
    const column = cellAt(offsetX / canvas.clientWidth, canvas.width);
    const value = layer().levels[levelOf(row * canvas.width + column)];
    pointed.textContent = `row ${row}, column ${column}: ${value === undefined ? "undefined" : formatNumber(value)}`;
  };
  canvas.onmouseleave = () => pointed.replaceChildren();
  spaceChoice.onchange = chooseSpace;
  portChoice.onchange = planeChoice.onchange = draw;

  offer(spaceChoice, spaces.map(({ name }) => name));
  chooseSpace();
  const choices = [["Space ", spaceChoice], ["Port ", portChoice], ["Plane ", planeChoice]];
  const controls = element("div", { className: "controls" }, ...choices.map((parts) => element("label", {}, ...parts)), pointed);
  addSection("Cells", controls, element("div", { className: "scroller" }, canvas), key);
  return (time) => {
    frame = Math.max(0, lastAtOrBefore(frameTimes, time));
    draw();
  };
}
