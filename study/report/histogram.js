// Draws observables that are the bins of a histogram, at one time.
/* global add, format, plot, lineColour, rangeAround */
/* exported plotHistogram */
"use strict";

// The first and the last bin also hold what lies beyond the range.
function binName(edges, bin) {
  const [low, high] = [edges[bin], edges[bin + 1]].map((edge) => format(edge, 4));
  const isLast = bin + 2 === edges.length;
  if (bin === 0) return isLast ? "all" : `< ${high}`;
  return isLast ? `≥ ${low}` : `${low} to < ${high}`;
}

// The bins of a point as pairs of (mean, half-width), at its last sample up to the time. The time
// Infinity gives the final values, which may come after the last sample that is plotted.
function binsAt(point, names, time) {
  const sample = point.times.filter((each) => each <= time).length - 1;
  return names.map((name) => {
    const bin = point.observables.find((observable) => observable.name === name);
    if (!bin) return [null, null];
    return time === Infinity ? [bin.last, bin.last_ci95] : [bin.means[sample], bin.ci95[sample]];
  });
}

function addTimeSlider(parent, times, show) {
  const slider = Object.assign(add(parent, "input", "", "under"), { type: "range", min: 0, max: times.length - 1, value: times.length - 1 });
  slider.setAttribute("aria-label", "Time of the histogram");
  slider.addEventListener("input", () => show(slider.valueAsNumber === times.length - 1 ? Infinity : times[slider.valueAsNumber]));
}

// It starts at the end of the run. It follows `clock` if there is one, and otherwise has a slider.
function plotHistogram(parent, { title, observables, edges }, points, labelOf, clock) {
  const labels = observables.map((_, i) => binName(edges, i));
  const datasets = points.map((point, i) => ({ label: labelOf(point), colour: lineColour(i), data: [], categoryPercentage: points.length > 1 ? 0.8 : 1, barPercentage: 0.95, maxBarThickness: 400 }));
  const top = Math.max(0, ...points.flatMap((point) => binsAt(point, observables, Infinity).map(([mean, half]) => mean + half)));
  const chart = plot(parent, { type: "bar", x: title, y: title, labels, datasets, top });
  if (!chart) return null;
  function show(time) {
    const shown = points[0].times.filter((each) => each <= time).pop();
    points.forEach((point, i) => {
      const bins = binsAt(point, observables, time);
      Object.assign(datasets[i], { data: bins.map(([mean]) => mean), ranges: bins.map((bin) => rangeAround(...bin)) });
    });
    chart.options.scales.x.title.text = time === Infinity || shown === undefined ? `${title}, at the end` : `${title}, at time ${format(shown, 6)}`;
    chart.update();
  }
  chart.options.scales.y.title.text = "count";
  if (clock) {
    clock.addEventListener("time", ({ detail }) => show(detail));
  } else if (points[0].times.length > 1) {
    chart.options.layout.padding = { bottom: 24 };
    addTimeSlider(chart.canvas.parentElement, points[0].times, show);
  }
  show(Infinity);
  return chart;
}
