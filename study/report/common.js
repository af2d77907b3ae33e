// What all pages share. Users' text only ever goes in as text.
/* exported COLOURS, lineColour, rangeAround, summary, main, add, section, distinct, format, withInterval, plot, tabulate, choice */
"use strict";

const summary = JSON.parse(document.getElementById("summary").textContent);
const main = document.querySelector("main");

// After Okabe and Ito, so that they differ for colour-blind readers too.
const COLOURS = ["#555555", "#0072b2", "#e69f00", "#56b4e9", "#cc79a7", "#009e73", "#d55e00", "#b8a800"];
const LINE_COLOURS = [1, 6, 5, 4, 2, 3, 0, 7].map((i) => COLOURS[i]);
const lineColour = (i) => LINE_COLOURS[i] || `hsl(${Math.round(137.5 * i) % 360}, 60%, 45%)`;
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

// A drop-down list that calls `onChoice` with the index of the chosen name.
function choice(parent, label, names, chosen, onChoice) {
  const select = add(add(parent, "label", `${label} `), "select");
  for (const name of names) add(select, "option", name);
  select.selectedIndex = chosen;
  select.addEventListener("change", () => onChoice(select.selectedIndex));
}

const distinct = (rows, of) => [...new Set(rows.map(of))];

function format(number, digits = 3) {
  if (number === null) return "–";
  const size = Math.abs(number);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return number.toExponential(digits - 1);
  return number.toLocaleString("en", size < 10 ** digits ? { maximumSignificantDigits: digits } : { maximumFractionDigits: 0 });
}

// With enough digits to reach those of the interval.
function withInterval(mean, half) {
  if (!half || mean === null) return format(mean, 6);
  const digits = Math.min(Math.max(Math.ceil(Math.log10(Math.abs(mean) / half)) + 1, 3), 15);
  return `${format(mean, digits)} ± ${format(half, 2)}`;
}

function tabulate(header, rows) {
  const table = add(add(main, "div", "", "scroll"), "table");
  const head = add(table, "tr");
  for (const name of header) add(head, "th", name);
  for (const row of rows) {
    const line = add(table, "tr");
    for (const cell of row) add(line, "td", cell);
  }
}

const rangeAround = (mean, half) => (mean === null || !half ? null : [mean - half, mean + half]);

function drawWhiskers(context, spans) {
  context.strokeStyle = "#000";
  for (const { x, low, high } of spans) context.stroke(new Path2D(`M${x - 3} ${low}h6m-3 0V${high}m-3 0h6`));
}

function drawBand(context, spans, colour) {
  context.fillStyle = colour;
  context.globalAlpha = 0.2;
  context.beginPath();
  for (const { x, low } of spans) context.lineTo(x, low);
  for (const { x, high } of spans.reverse()) context.lineTo(x, high);
  context.fill();
}

// Draws a dataset's `ranges`, pairs of (low, high): as whiskers on bars and as a band around a line.
const ranges = {
  id: "ranges",
  afterDatasetsDraw(chart) {
    const { ctx, scales } = chart;
    chart.data.datasets.forEach((dataset, index) => {
      if (!dataset.ranges || !chart.isDatasetVisible(index)) return;
      // A band breaks where its line has a gap.
      const pieces = [[]];
      chart.getDatasetMeta(index).data.forEach(({ x, y, skip }, i) => {
        const [low, high] = dataset.ranges[i] ? dataset.ranges[i].map((value) => scales.y.getPixelForValue(value)) : [y, y];
        if (skip) pieces.push([]);
        else if (dataset.ranges[i] || chart.config.type !== "bar") pieces[pieces.length - 1].push({ x, low, high });
      });
      ctx.save();
      for (const spans of pieces) (chart.config.type === "bar" ? drawWhiskers : drawBand)(ctx, spans, dataset.borderColor);
      ctx.restore();
    });
  },
};

function plot(parent, { type, title, x, y, labels, datasets, top, fromZero = true, stacked = false, plugins = [] }) {
  if (typeof Chart === "undefined") {
    add(parent, "p", `No plot of ${title || y}: this pdesmas was built without Chart.js.`);
    return null;
  }
  const named = datasets.some((dataset) => dataset.label !== undefined);
  datasets.forEach((dataset, i) => {
    const colour = dataset.colour || COLOURS[named ? i % COLOURS.length : 1];
    Object.assign(dataset, { borderColor: colour, backgroundColor: colour, pointStyle: dataset.pointStyle || MARKS[i % MARKS.length] });
  });
  const canvas = add(add(parent, "div"), "canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", title || y);
  const ends = datasets.flatMap((dataset) => (dataset.ranges || []).flat()).filter(Number.isFinite);
  if (top !== undefined) ends.push(top);
  const extreme = (pick) => (ends.length ? ends.reduce((a, b) => pick(a, b)) : undefined);
  return new Chart(canvas, {
    type,
    data: { labels, datasets },
    plugins: [ranges, ...plugins],
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "nearest", intersect: false },
      datasets: { line: { borderWidth: 2 }, bar: { maxBarThickness: 80 } },
      plugins: {
        title: { display: Boolean(title), text: title },
        legend: { display: named, position: "bottom", labels: { usePointStyle: true, boxWidth: 8, boxHeight: 8 } },
      },
      scales: {
        x: { stacked, type: labels ? "category" : "linear", title: { display: Boolean(x), text: x } },
        y: { stacked, beginAtZero: fromZero, suggestedMin: extreme(Math.min), suggestedMax: extreme(Math.max), title: { display: true, text: y } },
      },
    },
  });
}

document.title = summary.title;
add(main, "h1", summary.title);
