/* global dagre, addSection, element, svgElement, valueAt */
/* exported diagramView */

/** @typedef {{label?: string, xlabel?: string, shape?: string, style?: string, arrowhead?: string,
 *   x?: number, y?: number, width?: number, height?: number, points?: {x: number, y: number}[]}} Part */

const DIAGRAM_TITLES = { machine: "State machine", net: "Petri net", couplings: "Couplings" };
const MOST_NODES = 150;
const MOST_EDGES = 300;
const SMALLEST_SCALE = 0.7;
const LINE_HEIGHT = 14;
const PLACE_RADIUS = 17;

/**
 * Reads devsc's own DOT, which has a statement on each line and quotes every id and value.
 * Of several frames it takes the first, which is the top model's.
 * @type {(dot: string, rankdir: "LR" | "TB") => dagre.graphlib.Graph}
 */
function readGraph(dot, rankdir) {
  const quoted = String.raw`"((?:[^"\\]|\\.)*)"`;
  const statement = new RegExp(String.raw`^ *${quoted}(?: -> ${quoted})?(.*)`, "s");
  const attribute = new RegExp(String.raw`(\w+)=${quoted}`, "gs");
  const unquote = (text) => text.replace(/\\(.)/gs, (_, letter) => (letter === "n" ? "\n" : letter));
  const graph = new dagre.graphlib.Graph({ multigraph: true });
  graph.setGraph({ rankdir, nodesep: 24, ranksep: 30, edgesep: 12, marginx: 12, marginy: 12 });
  dot.split("\n    }\n")[0].split("\n").forEach((line, number) => {
    const [, from, to, rest] = line.match(statement) ?? [];
    if (from === undefined) return;
    const part = Object.fromEntries([...rest.matchAll(attribute)].map(([, name, value]) => [name, unquote(value)]));
    if (to === undefined) graph.setNode(from, { ...part, ...nodeSize(part) });
    else graph.setEdge(from, to, { ...part, ...textSize(part.label ?? ""), labelpos: "c" }, String(number));
  });
  return graph;
}

/** @type {(text: string) => {width: number, height: number}} */
function textSize(text) {
  const lines = text.split("\n");
  return { width: 6.6 * Math.max(...lines.map((line) => line.length)), height: text ? LINE_HEIGHT * lines.length : 0 };
}

/** @type {(node: Part) => {width: number, height: number}} */
function nodeSize({ shape, label, xlabel }) {
  if (shape === "none") return { width: 2, height: 2 };
  if (shape === "circle") return { width: 2 * PLACE_RADIUS, height: 2 * PLACE_RADIUS };
  const { width, height } = textSize(label ?? xlabel ?? "");
  return { width: width + 24, height: height + 16 };
}

/** @type {(text: string, x: number, y: number, className?: string) => SVGElement} */
function centredText(text, x, y, className = "") {
  const lines = text.split("\n");
  const heightOf = (at) => y + (at - (lines.length - 1) / 2) * LINE_HEIGHT;
  return svgElement("text", { class: className }, ...lines.map((line, at) => svgElement("tspan", { x, y: heightOf(at) }, line)));
}

/** @type {(node: Part) => SVGElement} */
function drawNode({ shape, label = "", xlabel, x, y, width, height }) {
  const group = svgElement("g");
  if (shape === "none") return group;
  const outline = (inset) => svgElement("rect", {
    class: "node",
    x: x - width / 2 + inset,
    y: y - height / 2 + inset,
    width: width - 2 * inset,
    height: height - 2 * inset,
    rx: shape.startsWith("box") ? 2 : height / 2 - inset,
  });
  group.append(outline(0));
  if (shape === "doublecircle" || shape === "box3d") group.append(outline(3));
  group.append(centredText(label, x, y, "label"));
  if (xlabel) group.append(centredText(xlabel, x, y + (height + textSize(xlabel).height) / 2 + 1, "caption"));
  return group;
}

/** @type {(edge: Part) => SVGElement} */
function drawEdge({ points, label, style = "", arrowhead = "normal", x, y }) {
  const [before, tip] = points.slice(-2);
  const bends = points.slice(1, -1).map((bend, at) => {
    const next = points[at + 2];
    return `Q${bend.x},${bend.y} ${(bend.x + next.x) / 2},${(bend.y + next.y) / 2}`;
  });
  const d = `M${points[0].x},${points[0].y}${bends.join("")}L${tip.x},${tip.y}`;
  const degrees = (Math.atan2(tip.y - before.y, tip.x - before.x) * 180) / Math.PI;
  const head = { class: `head ${arrowhead}`, transform: `translate(${tip.x},${tip.y}) rotate(${degrees})` };
  return svgElement(
    "g",
    {},
    svgElement("path", { class: `edge ${style}`, d }),
    arrowhead === "normal" ? svgElement("path", { ...head, d: "M0,0 -8,-3 -8,3z" }) : svgElement("circle", { ...head, cx: -4, r: 4 }),
    label ? centredText(label, x, y, "caption") : "",
  );
}

/** @type {(recording: Recording) => View} */
function diagramView({ diagram: { notation, dot }, traces }) {
  let graph = readGraph(dot, "LR");
  if (graph.nodeCount() > MOST_NODES || graph.edgeCount() > MOST_EDGES) {
    addSection(DIAGRAM_TITLES[notation], element("p", {}, "The graph is too large to draw here. `--emit dot` writes it for Graphviz."));
    return () => {};
  }
  dagre.layout(graph);
  if (graph.graph().width * SMALLEST_SCALE > document.body.clientWidth) {
    graph = readGraph(dot, "TB");
    dagre.layout(graph);
  }
  const nodes = graph.nodes().map((id) => ({ part: graph.node(id), drawn: drawNode(graph.node(id)) }));
  const edges = graph.edges().map((id) => drawEdge(graph.edge(id)));
  const picture = svgElement("svg", { class: "diagram" }, ...edges, ...nodes.map(({ drawn }) => drawn));
  addSection(DIAGRAM_TITLES[notation], element("div", { className: "scroller" }, picture));
  // Captions and loops reach beyond the size that the layout gives.
  const { x, y, width, height } = picture.getBBox();
  picture.setAttribute("viewBox", `${x - 4} ${y - 4} ${width + 8} ${height + 8}`);
  picture.style.cssText = `width: 100%; max-width: ${width + 8}px; min-width: ${SMALLEST_SCALE * width}px`;

  const read = (name, time) => {
    const trace = traces.find((trace) => trace.name === name);
    return trace ? valueAt(trace, time) : null;
  };
  return (time) => {
    for (const { part: { shape, label, xlabel }, drawn } of nodes) {
      if (notation === "machine") {
        const state = read("state", time);
        drawn.classList.toggle("active", label === state || label.startsWith(`${state} / `));
      } else if (notation === "net" && shape === "circle") {
        const tokens = read(xlabel.split("\n")[0], time);
        drawn.classList.toggle("active", tokens > 0);
        drawn.querySelector(".label tspan").textContent = ["", "●", "●●"][tokens] ?? tokens ?? "?";
      }
    }
  };
}
