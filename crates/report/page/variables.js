/* global uPlot, addSection, element, formatNumber, formatTime, valueAt, waveOptions */
/* exported variablesView */

const LINE_COLOURS = ["#1565c0", "#c2410c", "#2e7d32", "#7b1fa2", "#00838f", "#ad1457"];
const FIRST_PLOTS = 4;
const FIRST_WAVES = 16;

/** @type {(reading: Reading) => string} */
function formatReading(reading) {
  if (reading === false) return "(many changes)";
  return typeof reading === "number" ? formatNumber(reading) : (reading ?? "–");
}

/** @type {(trace: Trace, colour: string) => object} */
function plotOptions(trace, colour) {
  const line = {
    label: trace.name,
    stroke: colour,
    width: 1.5,
    points: { show: false },
    value: (_, value) => formatReading(value),
  };
  if (trace.style === "steps") line.paths = uPlot.paths.stepped({ align: 1 });
  return { height: 150, line, axis: { values: (_, ticks) => ticks.map(formatNumber) } };
}

/**
 * The points of a plot, whose last value holds until the end.
 * @type {(trace: Trace, end: number) => [number[], Reading[]]}
 */
function plotData({ times, values }, end) {
  return times.at(-1) < end ? [[...times, end], [...values, values.at(-1)]] : [times, values];
}

/** Charts, one above another, that share a cursor and a span of time. */
class Charts {
  /** @param {number} end */
  constructor(end) {
    this.box = element("div");
    this.whole = { min: 0, max: end || 1 };
    this.span = this.whole;
    this.time = 0;
    /** @type {uPlot[]} */
    this.charts = [];
  }

  /** @param {Trace[]} traces */
  show(traces) {
    this.charts.splice(0).forEach((chart) => chart.destroy());
    const waves = traces.filter((trace) => trace.style === "wave");
    if (waves.length > 0) this.add(waveOptions(waves), [[0, this.whole.max], [0, 0]]);
    traces.filter((trace) => trace.style !== "wave").forEach((trace, position) => {
      const colour = LINE_COLOURS[position % LINE_COLOURS.length];
      this.add(plotOptions(trace, colour), plotData(trace, this.whole.max));
    });
  }

  /**
   * @param {{height: number, line: object, axis: object, draw?: Function, legend?: object}} options
   * @param {Reading[][]} data
   */
  add({ height, line, axis, draw, legend = {} }, data) {
    const zoomToSelection = (chart) => {
      const { left, width } = chart.select;
      if (width < 3) return;
      this.zoom({ min: chart.posToVal(left, "x"), max: chart.posToVal(left + width, "x") });
    };
    const chart = new uPlot({
      width: this.box.clientWidth,
      height,
      legend,
      padding: [8, 30, 0, 0],
      cursor: { y: false, sync: { key: "time" }, drag: { setScale: false }, points: { size: draw ? 0 : 6 } },
      scales: { x: { time: false, range: () => [this.span.min, this.span.max] } },
      axes: [{ size: 30, space: 90, values: (_, ticks) => ticks.map(formatTime) }, { size: 110, ...axis }],
      series: [{ label: "time", value: (_, time) => (time === null ? "–" : formatTime(time)) }, line],
      hooks: { setSelect: [zoomToSelection], draw: [draw ?? (() => {}), (drawn) => this.markTime(drawn)] },
    }, data, this.box);
    chart.over.append(element("div", { className: "now" }));
    chart.over.addEventListener("dblclick", () => this.zoom(this.whole));
    this.charts.push(chart);
  }

  /** @param {{min: number, max: number}} span */
  zoom(span) {
    this.span = span;
    for (const chart of this.charts) {
      chart.setSelect({ left: 0, width: 0 }, false);
      chart.setScale("x", span);
    }
  }

  /** @param {uPlot} chart */
  markTime(chart) {
    const mark = chart.over.querySelector(".now");
    if (!mark) return;
    const share = (this.time - this.span.min) / (this.span.max - this.span.min);
    mark.hidden = share < 0 || share > 1;
    mark.style.left = `${100 * share}%`;
  }
}

/** @type {(recording: Recording) => View} */
function variablesView({ traces, end }) {
  const charts = new Charts(end);
  const waves = traces.filter((trace) => trace.style === "wave");
  const numbers = traces.filter((trace) => trace.style !== "wave");
  const changing = numbers.filter(({ values }) => values.some((value) => value !== values[0]));
  const first = [...waves.slice(0, FIRST_WAVES), ...(changing.length > 0 ? changing : numbers).slice(0, FIRST_PLOTS)];

  const redraw = () => charts.show(rows.filter((row) => row.tick.checked).map((row) => row.trace));
  const rows = traces.map((trace) => {
    const tick = element("input", { type: "checkbox", checked: first.includes(trace), onchange: redraw });
    const value = element("output");
    const label = element("label", { title: trace.name }, tick, element("span", {}, trace.name), value);
    return { trace, tick, value, label };
  });
  const search = element("input", { type: "search", placeholder: "Find a variable", ariaLabel: "Find a variable" });
  search.oninput = () => {
    for (const { trace, label } of rows) label.hidden = !trace.name.toLowerCase().includes(search.value.toLowerCase());
  };
  const list = element("div", { className: "scroller" }, ...rows.map((row) => row.label));
  addSection(
    "Variables",
    element("p", {}, "Drag across a chart to zoom, and double-click to see it all. The list gives the values at the slider's time."),
    element("div", { className: "variables" }, element("div", { className: "chooser" }, search, list), charts.box),
  );
  redraw();
  new ResizeObserver(() => {
    for (const chart of charts.charts) chart.setSize({ width: charts.box.clientWidth, height: chart.height });
  }).observe(document.body);

  return (time) => {
    charts.time = time;
    charts.charts.forEach((chart) => charts.markTime(chart));
    for (const { trace, value } of rows) value.title = value.textContent = formatReading(valueAt(trace, time));
  };
}
