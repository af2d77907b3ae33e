// Plots observables over time.
/* global summary, distinct, plot, plotHistogram, COLOURS, lineColour, rangeAround */
/* exported describeSteadyMeans, observableNames, plotOverTime */
"use strict";

const isHistogram = ({ edges }) => edges.length > 0;
const namesIn = (plots) => new Set(plots.flatMap(({ observables }) => observables));

// All but the bins of histograms, which mean little one by one.
function observableNames() {
  const bins = namesIn(summary.plots.filter(isHistogram));
  return distinct(summary.points.flatMap((point) => point.observables), ({ name }) => name).filter((name) => !bins.has(name) && !bins.has(name.replace(/_steady$/, "")));
}

const describeSteadyMeans = () => (summary.warm_up === null ? "" : `A name that ends in _steady is a mean over time, from time ${summary.warm_up} on.`);

// A value that is not finite arrives as null and leaves a gap. One between two gaps gets a dot.
function linesOf(point, name, label, index) {
  const isGap = (mean) => mean === null || mean === undefined;
  return point.observables
    .filter((observable) => observable.name === name && observable.means.length)
    .map(({ means, ci95 }) => ({
      label,
      colour: lineColour(index),
      pointRadius: means.map((_, i) => (isGap(means[i - 1]) && isGap(means[i + 1]) ? 2 : 0)),
      data: means.map((y, sample) => ({ x: point.times[sample], y })),
      ranges: means.map((mean, sample) => rangeAround(mean, ci95[sample])),
    }));
}

function plotLines(parent, y, datasets) {
  return datasets.length ? [plot(parent, { type: "line", x: "time", y, datasets, fromZero: false })] : [];
}

// The model's plots, and one for each other observable. A sweep has a line for each point, so there
// every observable has a plot of its own. Of many points, an even choice is drawn. Histograms
// follow `clock`, if there is one.
function plotOverTime(parent, points, labelOf, clock) {
  if (!points.length) return [];
  const drawn = points.filter((_, i) => i % Math.ceil(points.length / COLOURS.length) === 0);
  const plots = summary.swept.length ? summary.plots.filter(isHistogram) : summary.plots;
  const plotted = namesIn(plots);
  const together = ({ title, observables }) => plotLines(parent, title, observables.flatMap((name, i) => linesOf(drawn[0], name, name, i)));
  const alone = (name) => plotLines(parent, name, drawn.flatMap((point, i) => linesOf(point, name, labelOf(point), i)));
  return [
    ...plots.flatMap((spec) => (isHistogram(spec) ? [plotHistogram(parent, spec, drawn, labelOf, clock)] : together(spec))),
    ...observableNames().filter((name) => !plotted.has(name)).flatMap(alone),
  ];
}
