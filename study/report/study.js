// Draws a meta-simulator study from its summary.
/* global summary, main, add, section, distinct, format, plot, tabulate, withInterval, addTimelines */
"use strict";

const METRICS = {
  replayed: "Replayed cycles",
  rollbacks: "Rollbacks",
  delay_ms: "Total delay (ms)",
  elapsed_ms: "Elapsed time (ms)",
};

const PLOTTED = ["replayed", "delay_ms", "elapsed_ms"];
const CYCLES_IN_VIEW = 14;

const FIELDS = { cycles: "cycles of each agent", repetitions: "repetitions", seed: "seed", trace: "trace" };
const INTERVALS = { real_ms: "real intervals", virtual: "virtual intervals", "*": "intervals" };
const ASPECTS = { mean: "mean", sd: "SD", variation: "relative SD", distribution: "distribution", weight: "weight" };

// A swept field's path in words: "agent.1.real_ms.sd" is "SD of agent 1's real intervals (ms)".
function inWords(path) {
  const [root, which, key, ...rest] = path.split(".");
  if (root !== "agent" || !key) return FIELDS[path] || path;
  const agents = which === "*" ? "each agent" : `agent ${which}`;
  if (key === "count") return `number of copies of ${agents}`;
  if (key === "reads" || key === "writes") return `variable that ${agents} ${key}`;
  const aspect = rest.pop();
  if (!ASPECTS[aspect] || !INTERVALS[key]) return path;
  const parts = rest.filter((word) => word !== "of").reverse().map((part) => (part === "*" ? "each part of " : `part ${part} of `));
  const unit = key === "real_ms" && (aspect === "mean" || aspect === "sd") ? " (ms)" : "";
  return `${ASPECTS[aspect]} of ${parts.join("")}${agents}'s ${INTERVALS[key]}${unit}`;
}

const capitalised = (text) => text && text[0].toUpperCase() + text.slice(1);
const headingFor = (field) => field && capitalised(inWords(field));
const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;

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
  plot(parent, { type: lines ? "line" : "bar", x: headingFor(field), y: METRICS[metric], labels, datasets, ...extras });
}

function plotPolicies(rows, fields) {
  const note =
    fields.length > 1
      ? "Means over the repetitions and the other swept fields. A bar's whiskers span those fields."
      : "Means over the repetitions. A bar's whiskers are its 95% interval.";
  for (const field of fields.length ? fields : [undefined]) {
    const plots = section(field ? `Policies by the ${inWords(field)}` : "Policies", rows[0].repetitions > 1 ? note : "One run.");
    for (const metric of PLOTTED) plotRows(plots, rows, metric, field, (row) => row.throttle);
  }
}

function plotGrids(rows, [across, lines]) {
  for (const metric of ["replayed", "delay_ms"]) {
    const plots = section(`${METRICS[metric]} over the grid`, `One series for each value of the ${inWords(lines)}.`);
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

function plotTimelines(timelines, { point, repetitions }, fields) {
  const [{ agents, tracks }] = timelines;
  const where = fields.map((field) => `the ${inWords(field)} is ${point[field]}`).join(", and ");
  add(main, "h2", "Timelines");
  add(main, "p", [
    `Every policy plays the same script${repetitions > 1 ? ", that of the first repetition" : ""}${where && `, where ${where}`}.`,
    "An agent's line is at the cycle that it is working on, and rises when that is done.",
    tracks.length < agents ? `Only the first ${tracks.length} of ${format(agents)} agents are shown.` : "",
  ].join(" "));
  if (!tracks.length) return;
  const titleOf = ({ throttle, replayed, elapsed_seconds }) => `${throttle}: ${format(replayed)} replayed, ${format(1000 * elapsed_seconds)} ms`;
  const steps = Math.min(...timelines.map((timeline) => timeline.tracks[0].length));
  addTimelines(timelines.map((timeline) => ({ ...timeline, title: titleOf(timeline) })), { noun: "agent", first: 1, zoom: steps / CYCLES_IN_VIEW });
}

function tabulateRows(rows, fields) {
  const metrics = Object.keys(METRICS);
  const cells = (row) => [
    ...fields.map((field) => row.point[field]),
    row.throttle,
    ...metrics.map((metric) => withInterval(row[metric], row[`${metric}_ci95`])),
  ];
  section("Figures", "Means over the repetitions, with half the width of their 95% intervals.");
  tabulate([...fields.map(headingFor), "Throttle", ...Object.values(METRICS)], rows.map(cells));
}

add(main, "p", `A meta-simulator study by pdesmas ${summary.version}`);
const fields = summary.swept.filter((field) => field !== "throttle");
if (summary.curves.length) plotCurves(summary.curves);
if (summary.results.length) {
  if (fields.length === 2) plotGrids(summary.results, fields);
  plotPolicies(summary.results, fields);
  plotTimelines(summary.timelines, summary.results[0], fields);
  tabulateRows(summary.results, fields);
}
