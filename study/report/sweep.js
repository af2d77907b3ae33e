// Plots a sweep's observables against its swept names.
/* global summary, main, add, choice, distinct, plot, lineColour, format, describeSteadyMeans, observableNames, rangeAround, plotOverTime */
/* exported addSweep */
"use strict";

// Which swept name runs along the plots, which has a line for each value, and where the rest stand.
class Slice {
  constructor() {
    this.values = summary.swept.map((_, axis) => distinct(summary.points, (point) => point.values[axis]));
    this.held = this.values.map((values) => values[0]);
    const longestFirst = this.values.map((_, axis) => axis).sort((a, b) => this.values[b].length - this.values[a].length);
    [this.across, this.lines] = longestFirst;
  }

  isFree(axis) {
    return axis === this.across || axis === this.lines;
  }

  // The points of each line, each at its value of the name that runs along.
  series() {
    const points = summary.points.filter((point) => point.values.every((value, axis) => this.isFree(axis) || value === this.held[axis]));
    if (this.lines === undefined) return [{ points }];
    return this.values[this.lines].map((value) => ({
      label: `${summary.swept[this.lines]} = ${value}`,
      points: points.filter((point) => point.values[this.lines] === value),
    }));
  }

  addControls(parent, redraw) {
    const choose = (role, other) => (axis) => {
      if (this[other] === axis) this[other] = this[role];
      this[role] = axis;
      redraw();
    };
    if (this.lines === undefined) return;
    choice(parent, "Across", summary.swept, this.across, choose("across", "lines"));
    choice(parent, "A line for each", summary.swept, this.lines, choose("lines", "across"));
    this.values.forEach((values, axis) => {
      if (this.isFree(axis)) return;
      choice(parent, `At ${summary.swept[axis]}`, values, values.indexOf(this.held[axis]), (index) => {
        this.held[axis] = values[index];
        redraw();
      });
    });
  }
}

function plotFinalValues(parent, slice, name) {
  const places = [...slice.values[slice.across]];
  const numeric = places.length > 1 && places.every((place) => typeof place === "number");
  if (numeric) places.sort((a, b) => a - b);
  const datasets = slice.series().map(({ label, points }, i) => {
    const found = places.map((place) => {
      const point = points.find(({ values }) => values[slice.across] === place);
      return (point && point.failed < point.runs && point.observables.find((observable) => observable.name === name)) || { last: null };
    });
    return {
      label,
      colour: lineColour(i),
      data: found.map(({ last }, j) => (numeric ? { x: places[j], y: last } : last)),
      ranges: found.map(({ last, last_ci95: half }) => rangeAround(last, half)),
    };
  });
  const labels = numeric ? undefined : places.map(String);
  return plot(parent, { type: numeric ? "line" : "bar", x: summary.swept[slice.across], y: name, labels, datasets, fromZero: !numeric });
}

// Each point is a dot, as a sample or a table has no grid along which to draw lines.
function plotScatter(parent, axis, name) {
  const dots = summary.points.filter(({ failed, runs }) => failed < runs).flatMap(({ values, observables }) =>
    observables.filter((observable) => observable.name === name && observable.last !== null).map(({ last }) => ({ x: values[axis], y: last })));
  const numeric = dots.every(({ x }) => typeof x === "number");
  const data = numeric ? dots : dots.map(({ x, y }) => ({ x: String(x), y }));
  const labels = numeric ? undefined : distinct(data, ({ x }) => x);
  const datasets = [{ data, showLine: false, pointRadius: dots.length > 500 ? 1 : 2.5 }];
  return plot(parent, { type: "line", x: summary.swept[axis], y: name, labels, datasets, fromZero: false });
}

function addScatters() {
  add(main, "h2", "Final values");
  add(main, "p", `A dot for each point, at its mean over the replications. ${describeSteadyMeans()}`);
  const controls = add(main, "div", "", "controls");
  const finals = add(main, "div", "", "plots");
  let charts = [];
  function redraw(index) {
    for (const chart of charts) if (chart) chart.destroy();
    finals.textContent = "";
    charts = summary.swept.map((_, axis) => plotScatter(finals, axis, observableNames()[index]));
  }
  if (!observableNames().length) return;
  const first = Math.max(observableNames().findIndex((name) => name.endsWith("_steady")), 0);
  choice(controls, "Observable", observableNames(), first, redraw);
  redraw(first);

  if (!summary.points.some(({ times }) => times.length)) return;
  add(main, "h2", "Over time");
  const labelOf = ({ values }) => values.map((value) => (typeof value === "number" ? format(value) : value)).join(", ");
  add(main, "p", `An even choice of the points, by their ${summary.swept.join(", ")}.`);
  plotOverTime(add(main, "div", "", "plots"), summary.points, labelOf);
}

function addSlices() {
  const slice = new Slice();
  const view = add(main, "div");
  let charts = [];
  let line = 0;
  function redraw() {
    for (const chart of charts) if (chart) chart.destroy();
    view.textContent = "";
    add(view, "h2", "Final values");
    add(view, "p", `Means over the replications, with their 95% intervals. ${describeSteadyMeans()}`);
    slice.addControls(add(view, "div", "", "controls"), redraw);
    const finals = add(view, "div", "", "plots");
    charts = observableNames().map((name) => plotFinalValues(finals, slice, name));

    add(view, "h2", "Over time");
    const series = slice.series();
    if (line >= series.length) line = 0;
    if (slice.lines !== undefined) {
      choice(add(view, "div", "", "controls"), "At", series.map(({ label }) => label), line, (index) => {
        line = index;
        redraw();
      });
    }
    const labelOf = (point) => `${summary.swept[slice.across]} = ${point.values[slice.across]}`;
    charts.push(...plotOverTime(add(view, "div", "", "plots"), series[line].points, labelOf));
  }
  redraw();
}

function addSweep() {
  if (summary.table_columns) addScatters();
  else addSlices();
}
