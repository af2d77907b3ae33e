// Lays out the page of a run, of its replications or of a sweep.
/* global COLOURS, summary, main, add, section, format, withInterval, plot, tabulate */
/* global addAnimation, addSweep, addTimelines, describeSteadyMeans, observableNames, plotOverTime */
"use strict";

const MOST_TABLE_ROWS = 500;
const ofWhichRun = summary.shown ? `Of ${summary.shown}.` : "";

function addFailures() {
  const failed = summary.points.reduce((sum, point) => sum + point.failed, 0);
  if (!summary.failures.length) return;
  const box = add(main, "div", "", "failures");
  add(box, "b", failed ? `Failed runs: ${format(failed)}. They are left out of the means, and listed in results.csv.` : "The run failed.");
  for (const failure of summary.failures) add(box, "div", failure);
}

function addWorld(parent) {
  add(parent, "h2", "The world");
  add(parent, "p", ofWhichRun);
  return addAnimation(parent, summary.animation);
}

// Side by side, so that the animation and the curves can be read together.
function addWorldAndObservables() {
  const columns = add(main, "div", "", summary.animation ? "columns" : "");
  const clock = summary.animation && addWorld(add(columns, "div"));
  if (!observableNames().length && !summary.plots.length) return;
  const column = add(columns, "div");
  add(column, "h2", "Observables");
  add(column, "p", summary.shown ? "Means over the replications, with their 95% intervals." : "");
  plotOverTime(add(column, "div", "", "plots"), summary.points, () => undefined, clock);
}

function addFigures() {
  const names = observableNames();
  if (!names.length && !summary.shown) return;
  const cells = ({ values, runs, failed, observables }) => [
    ...values.map((value) => (typeof value === "number" && !Number.isInteger(value) && summary.table_columns ? format(value, 6) : value)),
    failed ? `${runs} (${failed} failed)` : runs,
    ...names.map((name) => {
      const found = failed < runs && observables.find((observable) => observable.name === name);
      if (!found) return "";
      const partial = found.last !== null && found.runs < runs - failed;
      return withInterval(found.last, found.last_ci95) + (partial ? ` (in ${found.runs} of them)` : "");
    }),
  ];
  const cut = summary.points.length > MOST_TABLE_ROWS ? ` The first ${MOST_TABLE_ROWS} points; summary.json has all.` : "";
  section("Figures", (summary.shown ? "Means at the end, with half the width of their 95% intervals." : "At the end.") + ` ${describeSteadyMeans()}${cut}`);
  tabulate([...summary.swept, "runs", ...names], summary.points.slice(0, MOST_TABLE_ROWS).map(cells));
}

function describeThreads({ by_threads, thread_changes, thread_change_seconds }) {
  const shares = by_threads.map(({ threads, wall_seconds }) => `${format(wall_seconds)} s on ${threads}`);
  return `The run chose its own number of threads, and spent ${shares.join(", ")}. Changes: ${thread_changes}, which took ${format(thread_change_seconds)} s.`;
}

function addTime({ workers, speed }) {
  const plots = section("Where the time went", `${ofWhichRun} Useful time went into cycles that committed, replays into those that were rolled back, and retries into attempts that had to wait for a read.`);
  const datasets = Object.keys(workers[0].seconds).map((label) => ({ label, data: workers.map(({ seconds }) => seconds[label]) }));
  datasets.forEach((dataset, i) => Object.assign(dataset, { colour: COLOURS[[1, 6, 2, 0, 4, 3, 5][i]] }));
  plot(plots, { type: "bar", x: "worker", y: "real time (s)", labels: workers.map((_, i) => String(i)), datasets, stacked: true });
  if (speed.thread_changes) add(main, "p", describeThreads(speed));
  if (speed.advice) add(main, "p", `Advice: ${speed.advice}.`, "advice");
  if (!speed.causes.length) return;
  const cells = ({ type, name, rollbacks, waits, messages }) => [name ? `${type} ${name}` : "events between agents", ...[rollbacks, waits, messages].map((count) => format(count))];
  tabulate(["cause", "rollbacks", "waits", "messages"], speed.causes.slice(0, MOST_TABLE_ROWS).map(cells));
}

function addEngine({ progress, workers }) {
  const plots = section("The engine", `${ofWhichRun} GVT is the time up to which all work is final. Efficiency is the share of cycles that were not rolled back.`);
  plot(plots, { type: "line", x: "wall time (s)", y: "GVT", datasets: [{ pointRadius: 0, data: progress }] });
  const labels = workers.map((_, i) => String(i));
  const bars = (y, of, top) => plot(plots, { type: "bar", x: "worker", y, labels, top, datasets: [{ data: workers.map(of) }] });
  bars("efficiency (%)", (worker) => 100 * worker.efficiency, 100);
  bars("held reads", (worker) => worker.held_reads, 10);
}

function addTimeline({ progress, tracks, workers, speed }) {
  add(main, "h2", "Timeline");
  const some = tracks.length < workers.length ? ` Only the first ${tracks.length} workers are shown.` : "";
  const gaps = speed.thread_changes ? " GVT stands alone where the run was on one thread." : "";
  add(main, "p", `${ofWhichRun} A worker's line is at its earliest pending cycle. It is marked as held while the throttle holds any of its cycles.${some}${gaps}`);
  addTimelines([{ tracks, gvt: progress.map(({ x, y }) => [x, y]) }], { noun: "worker", first: 0 });
}

function addSettings() {
  add(main, "h2", "Parameters");
  const list = add(main, "p", "", "settings");
  for (const [name, value] of summary.parameters.filter(([, value]) => value !== "")) add(list, "code", `${name} = ${value}`);
  if (!summary.digest) return;
  add(main, "p", `${format(summary.committed)} cycles in ${format(summary.wall_seconds)} s by pdesmas ${summary.version}, with the digest ${summary.digest}. Running config.toml repeats it.`);
}

add(main, "p", summary.subtitle);
addFailures();
if (summary.swept.length) {
  addSweep();
  addFigures();
  if (summary.animation) addWorld(add(add(main, "div", "", "columns"), "div"));
} else {
  addWorldAndObservables();
  addFigures();
}
if (summary.workers.length) addEngine(summary);
if (summary.tracks.length) addTimeline(summary);
if (summary.workers.length) addTime(summary);
addSettings();
