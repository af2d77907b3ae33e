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
    animation: world && (await tryAnimation(world)),
  };
  tryEveryChoice();
  return seen;
}
probe().then((seen) => (document.documentElement.textContent = `PROBED${JSON.stringify(seen)}PROBED`));
