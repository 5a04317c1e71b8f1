/* global addSection, colourKey, element, lastAtOrBefore, levelAt, svgElement */
/* exported streetsView */

/** A car has the first colour whose share is above that of the taken cells on its road. */
const CONGESTION = [
  { below: 0.25, colour: "#8fe3ff", meaning: "road under 25% full" },
  { below: 0.5, colour: "#ffd230", meaning: "under 50%" },
  { below: Infinity, colour: "#ff6b4a", meaning: "50% or more" },
];

/** @type {(spot: Spot) => string} */
function carOutline([x, y, heading]) {
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  const corners = [[-0.38, -0.19], [0.25, -0.19], [0.42, 0], [0.25, 0.19], [-0.38, 0.19]];
  return `M${corners.map(([ahead, aside]) => [x + ahead * cos - aside * sin, y + ahead * sin + aside * cos]).join(" ")}z`;
}

/** @type {(recording: Recording) => View} */
function streetsView({ streets, spaces, frameTimes }) {
  const plan = new DOMParser().parseFromString(streets.svg, "image/svg+xml").documentElement;
  // The drawing's lamps and barriers stand still, so those that change replace them.
  plan.querySelectorAll(".light, .red, .green, .barrier").forEach((still) => still.remove());
  // Cars would cover a name in the middle of its ring.
  plan.querySelectorAll(".crossing").forEach((name) => {
    name.style.cssText = "text-anchor: start; transform: translate(1.4px, -1.7px)";
  });
  const signals = streets.signals.map(({ isLight, spot: [x, y, heading] }) => {
    const transform = `translate(${x},${y}) rotate(${(heading * 180) / Math.PI})`;
    const shape = isLight
      ? svgElement("circle", { transform, r: 0.36, stroke: "#222", "stroke-width": 0.1 })
      : svgElement("rect", { transform, x: -0.75, y: -0.9, width: 0.25, height: 1.8 });
    return plan.appendChild(shape);
  });
  const fleets = CONGESTION.map(({ colour }) =>
    plan.appendChild(svgElement("path", { class: "cars", style: `fill: ${colour}; stroke: #111; stroke-width: 0.04` })));

  // A shadow root keeps the drawing's styles from the rest of the page.
  const holder = element("div", { className: "scroller" });
  holder.attachShadow({ mode: "open" }).append(plan);
  const zoom = element("input", { type: "range", min: 0, max: 5, step: 0.1, value: 0 });
  zoom.oninput = () => {
    const scale = 2 ** zoom.value;
    plan.style.cssText = `display: block; width: ${100 * scale}%; height: ${76 * scale}vh`;
  };
  zoom.oninput();
  const count = element("span", { className: "hint" });
  const key = colourKey(CONGESTION.map(({ colour, meaning }) => [colour, meaning]));
  addSection("Traffic", element("div", { className: "controls" }, element("label", {}, "Zoom ", zoom), ...key, count), holder);

  const layers = new Map(spaces.map(({ name, layers }) => [name, layers[0]]));
  return (time) => {
    const frame = Math.max(0, lastAtOrBefore(frameTimes, time));
    const isSet = (layer, cell) => layer?.levels[levelAt(layer, frame, cell)] === 1;
    const outlines = CONGESTION.map(() => []);
    for (const { name, spots } of streets.roads) {
      const cars = spots.filter((_, cell) => isSet(layers.get(name), cell));
      const fleet = outlines[CONGESTION.findIndex(({ below }) => cars.length / spots.length < below)];
      cars.forEach((spot) => fleet.push(carOutline(spot)));
    }
    fleets.forEach((fleet, at) => fleet.setAttribute("d", outlines[at].join("")));
    count.textContent = `cars on the roads: ${outlines.flat().length}`;
    streets.signals.forEach(({ isLight }, at) => {
      const mayPass = isSet(layers.get(streets.signalSpace), at) === isLight;
      signals[at].setAttribute("fill", mayPass ? "#2fbf5f" : "#e5281b");
    });
  };
}
