// Draws a meta-simulator study from its summary. Users' text only ever goes in as text.
"use strict";

const summary = JSON.parse(document.getElementById("summary").textContent);
const main = document.querySelector("main");

const METRICS = {
  replayed: "Replayed cycles",
  delay_ms: "Total delay (ms)",
  elapsed_ms: "Elapsed time (ms)",
};
// After Okabe and Ito, so that they differ for colour-blind readers too.
const COLOURS = ["#555555", "#0072b2", "#e69f00", "#56b4e9", "#cc79a7", "#009e73", "#d55e00", "#b8a800"];
const MARKS = ["circle", "triangle", "rect", "rectRot"];

function add(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  element.className = className;
  return element;
}

function section(title, note) {
  add(main, "h2", title);
  add(main, "p", note);
  return add(main, "div", "", "plots");
}

const distinct = (rows, of) => [...new Set(rows.map(of))];
const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
const format = (number) => 
  number.toLocaleString("en", number < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

// Draws each bar's range, which a dataset gives as pairs of (low, high).
const whiskers = {
  id: "whiskers",
  afterDatasetsDraw(chart) {
    const { ctx, scales } = chart;
    chart.data.datasets.forEach((dataset, index) => {
      if (!dataset.ranges || !chart.isDatasetVisible(index)) return;
      chart.getDatasetMeta(index).data.forEach(({ x }, i) => {
        if (!dataset.ranges[i]) return;
        const [low, high] = dataset.ranges[i].map((value) => scales.y.getPixelForValue(value));
        ctx.save();
        ctx.strokeStyle = "#000";
        ctx.stroke(new Path2D(`M${x - 3} ${low}h6m-3 0V${high}m-3 0h6`));
        ctx.restore();
      });
    });
  },
};

function plot(parent, { type, title, x, y, labels, datasets, top = 0 }) {
  datasets.forEach((dataset, i) => {
    const colour = COLOURS[i % COLOURS.length];
    Object.assign(dataset, { borderColor: colour, backgroundColor: colour, pointStyle: MARKS[i % MARKS.length] });
  });
  const canvas = add(add(parent, "div"), "canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", title || y);
  const highest = Math.max(top, ...datasets.flatMap((dataset) => (dataset.ranges || []).flat()));
  new Chart(canvas, {
    type,
    data: { labels, datasets },
    plugins: [whiskers],
    options: {
      animation: false,
      maintainAspectRatio: false,
      datasets: { line: { borderWidth: 2 } },
      plugins: {
        title: { display: Boolean(title), text: title },
        legend: { position: "bottom", labels: { usePointStyle: true, boxWidth: 8, boxHeight: 8 } },
      },
      scales: {
        x: { type: labels ? "category" : "linear", title: { display: Boolean(x), text: x } },
        y: { beginAtZero: true, suggestedMax: highest, title: { display: true, text: y } },
      },
    },
  });
}

// One series for each value of `seriesOf`, along a swept field or none. Where several rows share a
// place it shows their mean, and a bar also their range; for one row that is its 95% interval.
function plotRows(parent, rows, metric, field, seriesOf, extras) {
  const placeOf = (row) => (field ? row.point[field] : "");
  const places = distinct(rows, placeOf);
  const lines = places.length > 1 && places.every((place) => typeof place === "number");
  if (lines) places.sort((a, b) => a - b);
  const rangeOf = (group) => {
    const values = group.map((row) => row[metric]);
    const half = group.length === 1 ? group[0][`${metric}_ci95`] : 0;
    return half === null || !group.length ? null : [Math.max(0, Math.min(...values) - half), Math.max(...values) + half];
  };
  const datasets = distinct(rows, seriesOf).map((label) => {
    const groups = places.map((place) => rows.filter((row) => seriesOf(row) === label && placeOf(row) === place));
    const means = groups.map((group) => mean(group.map((row) => row[metric])));
    return lines
      ? { label, data: means.map((y, i) => ({ x: places[i], y })) }
      : { label, data: means, ranges: groups.map(rangeOf) };
  });
  const labels = lines ? undefined : places.map(String);
  plot(parent, { type: lines ? "line" : "bar", x: field, y: METRICS[metric], labels, datasets, ...extras });
}

function plotPolicies(rows, fields) {
  const note =
    fields.length > 1
      ? "Means over the repetitions and the other swept fields. A bar's whiskers span those fields."
      : "Means over the repetitions. A bar's whiskers are its 95% interval.";
  for (const field of fields.length ? fields : [undefined]) {
    const plots = section(field ? `Policies by ${field}` : "Policies", rows[0].repetitions > 1 ? note : "One run.");
    for (const metric in METRICS) plotRows(plots, rows, metric, field, (row) => row.throttle);
  }
}

function plotGrids(rows, [across, lines]) {
  for (const metric of ["replayed", "delay_ms"]) {
    const plots = section(`${METRICS[metric]} over the grid`, `One series for each value of ${lines}.`);
    const top = rows.reduce((most, row) => Math.max(most, row[metric]), 0);
    for (const throttle of distinct(rows, (row) => row.throttle)) {
      const own = rows.filter((row) => row.throttle === throttle);
      if (own.every((row) => row[metric] === 0)) continue;
      plotRows(plots, own, metric, across, (row) => String(row.point[lines]), { title: throttle, top });
    }
  }
}

function plotCurves(curves) {
  const series = (curve, key, label) => ({
    label,
    pointRadius: 0,
    data: curve.delay_ms.map((x, i) => ({ x, y: curve[key][i] })),
  });
  const axes = { type: "line", x: "Delay (ms)", y: "Expected cost (ms)" };
  const plots = section("Expected cost of one read", "DTRD waits for the delay at which the total is least.");
  for (const curve of curves) {
    const parts = { total_ms: "total", straggler_ms: "straggler", no_straggler_ms: "no straggler" };
    const datasets = Object.entries(parts).map(([key, label]) => series(curve, key, label));
    plot(plots, { ...axes, title: `${curve.name}: best at ${format(curve.best_delay_ms)} ms`, datasets });
  }
  if (curves.length < 2) return;
  plot(plots, { ...axes, title: "Totals", datasets: curves.map((curve) => series(curve, "total_ms", curve.name)) });
}

function tabulate(rows, fields) {
  section("Figures", "Means over the repetitions, with half the width of their 95% intervals.");
  const table = add(add(main, "div", "", "scroll"), "table");
  const metrics = ["replayed", "rollbacks", "delay_ms", "elapsed_ms"];
  const head = add(table, "tr");
  for (const name of [...fields, "throttle", ...metrics]) add(head, "th", name);
  for (const row of rows) {
    const line = add(table, "tr");
    for (const field of fields) add(line, "td", row.point[field]);
    add(line, "td", row.throttle);
    for (const metric of metrics) {
      const half = row[`${metric}_ci95`];
      add(line, "td", format(row[metric]) + (half ? ` ± ${format(half)}` : ""));
    }
  }
}

document.title = summary.title;
add(main, "h1", summary.title);
add(main, "p", `A meta-simulator study by pdesmas ${summary.version}`);
const fields = summary.swept.filter((field) => field !== "throttle");
if (summary.curves.length) plotCurves(summary.curves);
if (summary.results.length) {
  if (fields.length === 2) plotGrids(summary.results, fields);
  plotPolicies(summary.results, fields);
  tabulate(summary.results, fields);
}
