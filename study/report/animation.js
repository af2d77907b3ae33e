// Plays and scrubs through the frames of a run.
/* global add, distinct, format, World */
/* exported addAnimation */
"use strict";

const MILLISECONDS_A_FRAME = 80;

function describeThinning({ layers, populations, most_agents: most }) {
  const notes = [];
  if (populations.some((population) => population > most)) notes.push(`Of more than ${format(most)} agents, a sample of that many is drawn.`);
  for (const { name, raster, extent } of layers) {
    if (raster && (raster[0] < extent[0] || raster[1] < extent[1])) notes.push(`${name} is sampled at ${raster.join(" by ")} sites.`);
  }
  if (layers.some(({ dimensions }) => dimensions === 3)) notes.push("Agents are seen from above, and fields at their middle layer.");
  return notes.join(" ");
}

function addAnimation(parent, animation) {
  const controls = add(parent, "div", "", "controls");
  const button = add(controls, "button", "Play");
  const slider = Object.assign(add(controls, "input"), { type: "range", min: 0, max: animation.times.length - 1, value: 0 });
  slider.setAttribute("aria-label", "Time");
  const clock = add(controls, "output");

  const shapeOf = (layer) => layer.extent.slice(0, 2).join();
  const worlds = distinct(animation.layers, shapeOf).map((shape) => new World(parent, animation.layers.filter((layer) => shapeOf(layer) === shape), paint));
  add(parent, "p", describeThinning(animation));

  function paint() {
    const frame = slider.valueAsNumber;
    const agents = animation.layers.some((layer) => !layer.raster) ? `, ${format(animation.populations[frame])} agents` : "";
    clock.textContent = `time ${format(animation.times[frame], 6)}${agents}`;
    for (const world of worlds) world.paint(frame);
  }

  function advance() {
    slider.value = (slider.valueAsNumber + 1) % animation.times.length;
    paint();
  }

  let timer = null;
  function setPlaying(playing) {
    clearInterval(timer);
    timer = playing ? setInterval(advance, MILLISECONDS_A_FRAME) : null;
    button.textContent = playing ? "Pause" : "Play";
  }

  button.addEventListener("click", () => setPlaying(timer === null));
  slider.addEventListener("input", () => {
    setPlaying(false);
    paint();
  });
  paint();
  setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
}
