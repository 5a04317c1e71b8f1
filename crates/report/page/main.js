/* global cellsView, diagramView, element, formatTime, streetsView, variablesView */

const MILLISECONDS_TO_PLAY = 30_000;

/**
 * Where the slider can stand: at each frame of an animation, or else wherever a variable has a point.
 * @type {(recording: Recording) => number[]}
 */
function sliderStops({ spaces, frameTimes, traces, end }) {
  if (spaces.length > 0) return frameTimes;
  return [...new Set([0, end, ...traces.flatMap((trace) => trace.times)])].sort((a, b) => a - b);
}

/** @type {(recording: Recording) => View[]} */
function addViews(recording) {
  const { spaces, streets, diagram, traces } = recording;
  const isDiagramLive = diagram && diagram.notation !== "couplings";
  const makers = [
    spaces.length > 0 && (streets ? streetsView : cellsView),
    isDiagramLive && diagramView,
    traces.length > 0 && variablesView,
    diagram && !isDiagramLive && diagramView,
  ];
  return makers.filter(Boolean).map((make) => make(recording));
}

/** @type {(stops: number[], views: View[]) => void} */
function addSlider(stops, views) {
  const [slider, play, clock] = ["slider", "play", "time"].map((id) => document.getElementById(id));
  const last = stops.length - 1;
  const delay = Math.min(Math.max(MILLISECONDS_TO_PLAY / stops.length, 60), 500);
  const stride = Math.ceil(stops.length / 4000);
  let timer = null;

  const show = () => {
    const time = stops[slider.valueAsNumber];
    slider.ariaValueText = clock.textContent = formatTime(time);
    views.forEach((view) => view(time));
  };
  const pause = () => {
    clearInterval(timer);
    timer = null;
    play.textContent = "Play";
  };
  const advance = () => {
    slider.valueAsNumber += stride;
    show();
    if (slider.valueAsNumber === last) pause();
  };
  play.onclick = () => {
    if (timer !== null) return pause();
    if (slider.valueAsNumber === last) slider.value = 0;
    show();
    timer = setInterval(advance, delay);
    play.textContent = "Pause";
  };
  slider.max = last;
  slider.oninput = show;
  show();
}

/** @type {(recording: Recording) => void} */
function showRecording(recording) {
  document.title = document.querySelector("h1").textContent = recording.title;
  document.getElementById("ending").textContent = recording.ending;
  document.getElementById("notes").append(...recording.notes.map((note) => element("li", {}, note)));
  addSlider(sliderStops(recording), addViews(recording));
}

showRecording(JSON.parse(document.getElementById("data").textContent));
