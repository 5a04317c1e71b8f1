/* global lastAtOrBefore */
/* exported waveOptions */

const WAVE_HEIGHT = 28;
const LOGIC_LEVELS = new Map([["0", 0], ["false", 0], ["1", 1], ["true", 1]]);

/**
 * Equal labels get equal colours.
 * @type {(label: string) => string}
 */
function barColour(label) {
  const hue = [...label].reduce((hash, letter) => (hash * 31 + letter.codePointAt(0) * 47) % 360, 0);
  return `hsl(${hue} 65% 88%)`;
}

/**
 * As much of a label as fits when it is squeezed a little.
 * @type {(pen: CanvasRenderingContext2D, label: string, room: number) => string}
 */
function shortened(pen, label, room) {
  const letters = Math.floor((1.25 * room * label.length) / pen.measureText(label).width);
  if (letters >= label.length) return label;
  return letters > 3 ? `${label.slice(0, letters - 2)}…` : "";
}

/**
 * Draws one row, in the pixels of the canvas.
 * @type {(chart: uPlot, trace: Trace, top: number, height: number) => void}
 */
function drawWave(chart, { times, values }, top, height) {
  const { ctx: pen, scales: { x: span } } = chart;
  const place = (time) => chart.valToPos(Math.min(Math.max(time, span.min), span.max), "x", true);
  const isLogic = values.some((value) => LOGIC_LEVELS.has(value))
    && values.every((value) => !value || value.length === 1 || LOGIC_LEVELS.has(value));
  const heightOf = (value) => top + height * (1 - LOGIC_LEVELS.get(value));
  for (let at = Math.max(0, lastAtOrBefore(times, span.min)); times[at] <= span.max; at++) {
    const [from, to, value] = [place(times[at]), place(times[at + 1] ?? span.max), values[at]];
    if (value === false) {
      pen.fillStyle = "#9aa3ad";
      pen.fillRect(from, top, to - from, height);
    } else if (isLogic && LOGIC_LEVELS.has(value)) {
      const hasEdge = times[at] > span.min && LOGIC_LEVELS.has(values[at - 1]);
      pen.beginPath();
      pen.moveTo(from, heightOf(hasEdge ? values[at - 1] : value));
      pen.lineTo(from, heightOf(value));
      pen.lineTo(to, heightOf(value));
      pen.stroke();
    } else if (value !== null) {
      pen.fillStyle = barColour(value);
      pen.fillRect(from, top, to - from, height);
      pen.strokeRect(from, top, to - from, height);
      pen.fillStyle = "#1c2430";
      const room = to - from - 4;
      pen.fillText(shortened(pen, value, room), (from + to) / 2, top + height / 2 + 1, room);
    }
  }
}

/**
 * The options of one chart that has a row for each trace.
 * @type {(traces: Trace[]) => object}
 */
function waveOptions(traces) {
  /** @param {uPlot} chart */
  const draw = (chart) => {
    const { ctx: pen, bbox } = chart;
    const pitch = bbox.height / traces.length;
    pen.save();
    pen.font = `${12 * devicePixelRatio}px sans-serif`;
    pen.lineWidth = devicePixelRatio;
    pen.strokeStyle = "#1565c0";
    pen.textBaseline = "middle";
    traces.forEach((trace, row) => {
      const name = trace.name.length > 17 ? `…${trace.name.slice(-16)}` : trace.name;
      pen.textAlign = "right";
      pen.fillStyle = "#1c2430";
      pen.fillText(name, bbox.left - 8, bbox.top + (row + 0.5) * pitch, bbox.left - 10);
      pen.textAlign = "center";
      drawWave(chart, trace, bbox.top + (row + 0.18) * pitch, 0.64 * pitch);
    });
    pen.restore();
  };
  return {
    height: traces.length * WAVE_HEIGHT + 38,
    line: { points: { show: false } },
    axis: { values: () => [], grid: { show: false }, ticks: { show: false } },
    legend: { show: false },
    draw,
  };
}
