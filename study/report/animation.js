// Plays and scrubs through the frames of a run.
/* global add, distinct, format, Network, World */
/* exported addAnimation */
"use strict";

const MILLISECONDS_A_FRAME = 80;

function describeThinning({ layers, populations, nodes, most_agents: most, most_nodes: mostNodes, most_links: mostLinks }, networks) {
  const notes = [];
  if (populations.some((population) => population - nodes > most)) notes.push(`Of more than ${format(most)} agents, a sample of that many is drawn.`);
  if (nodes > mostNodes) notes.push(`Of the agents with no position, the ${format(mostNodes)} with the lowest ids are drawn${networks.length ? ", with the links among them" : ""}.`);
  for (const { name, ends } of networks) {
    if (ends.some(({ length }) => length >= 2 * mostLinks)) notes.push(`Of ${name}, only ${format(mostLinks)} links are drawn.`);
  }
  for (const { name, frames, extent, raster: first } of layers) {
    const { raster = first } = frames[frames.length - 1] || {};
    if (raster && (raster[0] < extent[0] || raster[1] < extent[1])) notes.push(`${name} is sampled at ${raster.filter((side) => side > 1).join(" by ")} sites.`);
  }
  if (layers.some(({ dimensions }) => dimensions === 3)) notes.push("Agents are seen from above, and fields at their middle layer.");
  return notes.join(" ");
}

// Returns a target of "time" events, whose detail is the time shown, or Infinity for the end.
function addAnimation(parent, animation) {
  const last = animation.times.length - 1;
  const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
  const events = new EventTarget();
  const controls = add(parent, "div", "", "controls");
  const button = add(controls, "button", "Play");
  const slider = Object.assign(add(controls, "input"), { type: "range", min: 0, max: last, value: still ? last : 0 });
  slider.setAttribute("aria-label", "Time");
  const clock = add(controls, "output");

  const networks = animation.networks.map((data) => new Network(data));
  const shapeOf = (layer) => layer.dimensions === 0 ? `space ${layer.space}` : layer.extent.slice(0, Math.min(layer.dimensions, 2)).join();
  const linesLast = [...animation.layers].sort((a, b) => (a.dimensions === 1) - (b.dimensions === 1));
  const worlds = distinct(linesLast, shapeOf).map((shape) => new World(parent, animation.layers.filter((layer) => shapeOf(layer) === shape), networks, last + 1, paint));
  add(parent, "p", describeThinning(animation, networks));

  function paint() {
    const frame = slider.valueAsNumber;
    const count = animation.populations[frame];
    const agents = animation.layers.some((layer) => !layer.raster) ? `, ${format(count)} agent${count === 1 ? "" : "s"}` : "";
    clock.textContent = `time ${format(animation.times[frame], 6)}${agents}`;
    for (const world of worlds) world.paint(frame);
    events.dispatchEvent(new CustomEvent("time", { detail: frame === last ? Infinity : animation.times[frame] }));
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
  setPlaying(!still);
  return events;
}
