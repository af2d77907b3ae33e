// Plots observables over time.
/* global summary, distinct, plot, COLOURS */
/* exported observableNames, rangeAround, plotOverTime */
"use strict";

const observableNames = () => distinct(summary.points.flatMap((point) => point.observables), ({ name }) => name);

const rangeAround = (mean, half) => (mean === null || !half ? null : [mean - half, mean + half]);

// A plot for each observable, with a line for each point. Of many points, an even choice is drawn.
function plotOverTime(parent, points, labelOf) {
  const drawn = points.filter((_, i) => i % Math.ceil(points.length / COLOURS.length) === 0);
  const linesOf = (name) => (point, i) =>
    point.observables
      .filter((observable) => observable.name === name)
      .map(({ means, ci95 }) => ({
        label: labelOf(point),
        colour: COLOURS[(i + 1) % COLOURS.length],
        pointRadius: means.length > 1 ? 0 : 3,
        data: means.map((y, sample) => ({ x: point.times[sample], y })),
        ranges: means.map((mean, sample) => rangeAround(mean, ci95[sample])),
      }));
  const hasSeries = (name) => drawn.flatMap(linesOf(name)).some(({ data }) => data.length);
  return observableNames().filter(hasSeries).map((name) => plot(parent, { type: "line", x: "time", y: name, datasets: drawn.flatMap(linesOf(name)), fromZero: false }));
}
