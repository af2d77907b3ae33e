// Draws timelines: the virtual time of agents or workers against real time, with GVT, holds and rollbacks.
// A track is a list of steps, each [start, time, held], with [undone from, undone to] after a rollback.
// A step lasts until the next starts, and its time is null if there is nothing to run.
/* global COLOURS, main, add, plot, format */
/* exported addTimelines */
"use strict";

const TRACK_COLOURS = [1, 5, 4, 3].map((i) => COLOURS[i]);
const [GVT_COLOUR, HOLD_COLOUR, ROLLBACK_COLOUR] = ["#222222", "#f2b93b", "#d52b00"];
const MOST_ZOOM = 256;

// Calls `visit(step, end)` for each step that has a time and overlaps the span of real time.
function forEachStep(track, [first, last], visit) {
  for (let i = 0; i + 1 < track.length && track[i][0] <= last; ++i) {
    if (track[i][1] !== null && track[i + 1][0] >= first) visit(track[i], track[i + 1][0]);
  }
}

// Each function below adds to a path, through `move` and `line`, which take a real and a virtual time.
function traceSteps(track, span, { move, line }) {
  let reached = null;
  forEachStep(track, span, ([start, time], end) => {
    (reached === start ? line : move)(start, time);
    line((reached = end), time);
  });
}

function traceHolds(track, span, { move, line }) {
  forEachStep(track, span, ([start, time, held], end) => {
    if (!held) return;
    move(Math.max(end - held, start), time);
    line(end, time);
  });
}

function traceRollbacks(track, span, { move, line }) {
  forEachStep(track, span, ([start, , , from, to]) => {
    if (from === undefined) return;
    move(start, from);
    line(start, to);
  });
}

// What a timeline shows, from the back to the front. Many tracks share one colour and one name.
function timelineLayers({ tracks, gvt }, { noun, first }) {
  const few = tracks.length <= TRACK_COLOURS.length;
  const lines = few
    ? tracks.map((track, i) => ({ label: `${noun} ${first + i}`, colour: TRACK_COLOURS[i], width: 1.5, tracks: [track] }))
    : [{ label: `${noun}s`, colour: TRACK_COLOURS[0], width: 0.6, tracks }];
  return [
    { label: "held", colour: HOLD_COLOUR, width: few ? 6 : 2.5, tracks, trace: traceHolds },
    { label: "GVT", colour: GVT_COLOUR, width: few ? 3.5 : 2.5, tracks: [gvt], trace: traceSteps },
    ...lines.map((layer) => ({ ...layer, trace: traceSteps })),
    { label: "rollback", colour: ROLLBACK_COLOUR, width: few ? 2 : 1, cap: "round", tracks, trace: traceRollbacks },
  ];
}

// A Chart.js plugin. The chart's own datasets are empty, and serve only for its legend.
const drawLayers = (layers, scale) => ({
  id: "layers",
  afterDatasetsDraw(chart) {
    const { ctx, chartArea, scales } = chart;
    const at = (real, time) => [scales.x.getPixelForValue(real * scale), scales.y.getPixelForValue(time)];
    const pen = { move: (real, time) => ctx.moveTo(...at(real, time)), line: (real, time) => ctx.lineTo(...at(real, time)) };
    ctx.save();
    ctx.beginPath();
    ctx.rect(chartArea.left, chartArea.top, chartArea.width, chartArea.height);
    ctx.clip();
    layers.forEach(({ colour, width, cap = "butt", tracks, trace }, i) => {
      if (!chart.isDatasetVisible(i)) return;
      Object.assign(ctx, { strokeStyle: colour, lineWidth: width, lineCap: cap, lineJoin: "round" });
      ctx.beginPath();
      for (const track of tracks) trace(track, [scales.x.min / scale, scales.x.max / scale], pen);
      ctx.stroke();
    });
    ctx.restore();
  },
});

function virtualRangeIn(timelines, span) {
  let [low, high] = [Infinity, -Infinity];
  for (const track of timelines.flatMap(({ tracks, gvt }) => [gvt, ...tracks])) {
    forEachStep(track, span, ([, time]) => ([low, high] = [Math.min(low, time), Math.max(high, time)]));
  }
  return low <= high ? [low, high] : [0, 1];
}

function addSlider(parent, label, value, onInput) {
  add(parent, "span", label);
  const slider = Object.assign(add(parent, "input"), { type: "range", min: 0, max: 1, step: "any", value });
  slider.setAttribute("aria-label", label);
  slider.addEventListener("input", onInput);
  return slider;
}

// Each timeline is { title, tracks, gvt }. All share their axes, and at first show 1 / zoom of the real time.
function addTimelines(timelines, { noun, first, zoom = 1 }) {
  const end = Math.max(...timelines.flatMap(({ tracks }) => tracks.map((track) => track[track.length - 1][0])), 1e-9);
  const [scale, unit] = end < 10 ? [1000, "ms"] : [1, "s"];
  const controls = add(main, "div", "", "controls");
  const plots = add(main, "div", "", timelines.length > 1 ? "plots timelines" : "plots timeline");
  const charts = timelines.map((timeline) => {
    const layers = timelineLayers(timeline, { noun, first });
    const datasets = layers.map(({ label, colour }) => ({ label, colour, pointStyle: "rect", data: [] }));
    const axes = { x: `Real time (${unit})`, y: "Virtual time", fromZero: false };
    return plot(plots, { type: "line", title: timeline.title, ...axes, datasets, plugins: [drawLayers(layers, scale)] });
  });
  if (!charts[0]) return;

  const zoomSlider = addSlider(controls, "Zoom", Math.log(Math.max(zoom, 1)) / Math.log(MOST_ZOOM), show);
  const startSlider = addSlider(controls, "Start", 0, show);
  const output = add(controls, "output");
  function show() {
    const length = end / MOST_ZOOM ** zoomSlider.valueAsNumber;
    const start = startSlider.valueAsNumber * (end - length);
    const [low, high] = virtualRangeIn(timelines, [start, start + length]);
    output.textContent = `${format(length * scale)} of ${format(end * scale)} ${unit}`;
    for (const chart of charts) {
      const { x, y } = chart.options.scales;
      Object.assign(x, { min: start * scale, max: (start + length) * scale });
      x.ticks.includeBounds = false;
      Object.assign(y, { suggestedMin: low, suggestedMax: high });
      chart.update();
    }
  }
  show();
}
