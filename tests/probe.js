// Appended to a report by the tests. It uses the page as a reader would, and prints what it saw.
"use strict";

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// Pixels with a hue are data: axes, grid lines and text are grey.
function colouredPixels(canvas) {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let count = 0;
  for (let i = 0; i < data.length; i += 4) count += data[i + 3] > 100 && Math.abs(data[i] - data[i + 2]) > 60 ? 1 : 0;
  return count;
}

function describeChart(canvas) {
  const { data, options } = Chart.getChart(canvas);
  const values = (dataset) => dataset.data.map((point) => (point && point.y !== undefined ? point.y : point));
  return { x: options.scales.x.title.text, lines: data.datasets.map(({ label }) => label), values: data.datasets.map(values) };
}

// By the name in a timeline's legend, how many pixels change when that is hidden.
function describeTimeline(chart) {
  const picture = () => {
    const copy = new OffscreenCanvas(chart.canvas.width, chart.chartArea.bottom).getContext("2d");
    copy.drawImage(chart.canvas, 0, 0);
    return new Uint32Array(copy.getImageData(0, 0, copy.canvas.width, copy.canvas.height).data.buffer);
  };
  const whole = picture();
  return Object.fromEntries(chart.data.datasets.map(({ label }, i) => {
    chart.hide(i);
    const changed = picture().filter((value, at) => value !== whole[at]).length;
    chart.show(i);
    return [label, changed];
  }));
}

// The first histogram as it is at each end of the first slider.
function tryHistogram() {
  const slider = document.querySelector("input[type=range]");
  const canvas = [...document.querySelectorAll(".plots canvas")].find((each) => /, at /.test(describeChart(each).x));
  const at = (value) => {
    Object.assign(slider, { value }).dispatchEvent(new Event("input"));
    return describeChart(canvas);
  };
  return slider && canvas && [at(0), at(slider.max)];
}

async function tryAnimation(world) {
  const changes = async (act) => {
    const before = world.toDataURL();
    await act();
    return world.toDataURL() !== before;
  };
  const slider = document.querySelector("input[type=range]");
  const scrub = (value) => Object.assign(slider, { value }).dispatchEvent(new Event("input"));
  const plays = await changes(() => pause(500));
  scrub(0);
  const pauses = !(await changes(() => pause(500)));
  const scrubs = await changes(() => scrub(slider.max));
  document.querySelector("button").click();
  return { plays, pauses, scrubs, resumes: await changes(() => pause(500)), pixels: colouredPixels(world) };
}

// A choice may rebuild the page, so each list is looked up afresh.
function tryEveryChoice() {
  const lists = () => document.querySelectorAll("select");
  for (let list = 0; list < lists().length; ++list) {
    for (let option = 0; option < lists()[list].length; ++option) {
      Object.assign(lists()[list], { selectedIndex: option }).dispatchEvent(new Event("change"));
    }
  }
}

async function probe() {
  await pause(200);
  const world = document.querySelector("canvas.world");
  const seen = {
    text: document.querySelector("main").innerText,
    injected: document.querySelectorAll("main img, main script").length,
    plots: [...document.querySelectorAll(".plots canvas")].map((canvas) => [canvas.getAttribute("aria-label"), colouredPixels(canvas)]),
    charts: [...document.querySelectorAll(".plots canvas")].map(describeChart),
    timelines: [...document.querySelectorAll(".timeline canvas, .timelines canvas")].map((canvas) => describeTimeline(Chart.getChart(canvas))),
    shape: world && world.width / world.height,
    swatches: [...document.querySelectorAll(".key i")].map(({ style }) => style.background),
    animation: world && (await tryAnimation(world)),
    histogram: tryHistogram(),
  };
  tryEveryChoice();
  return seen;
}
probe().then((seen) => (document.documentElement.textContent = `PROBED${JSON.stringify(seen)}PROBED`));
