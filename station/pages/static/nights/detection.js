// A detection's clip and its pin.

import { byId } from "/common/elements.js";
import { notify, post, task } from "/common/server.js";

async function preparePlayer(box) {
  const { frames, times_s, step_s, columns, size_px: [width, height] } = JSON.parse(box.querySelector("script").textContent);
  const [slider, speed, play] = ["input", "select", "[name=play]"].map((each) => box.querySelector(each));
  const sheet = Object.assign(new Image(), { src: box.dataset.sheet });
  await new Promise((resolve, reject) => {
    sheet.onload = resolve;
    sheet.onerror = () => reject(new Error("the clip could not be loaded"));
  });
  const context = box.querySelector("canvas").getContext("2d");
  let timer = null;

  function show(wanted) {
    const index = (wanted + frames.length) % frames.length;
    context.drawImage(sheet, (index % columns) * width, Math.floor(index / columns) * height, width, height, 0, 0, width, height);
    slider.value = index;
    box.querySelector("output").value = `Frame ${frames[index]}, ${times_s[index].toFixed(2).replace("-", "−")} s`;
  }
  function run(playing) {
    clearInterval(timer);
    timer = playing ? setInterval(() => show(slider.valueAsNumber + 1), (1000 * step_s) / speed.value) : null;
    play.textContent = playing ? "Pause" : "Play";
  }
  const step = (by) => () => {
    run(false);
    show(slider.valueAsNumber + by);
  };

  play.onclick = () => run(!timer);
  speed.onchange = () => run(Boolean(timer));
  slider.oninput = step(0);
  box.querySelector("[name=back]").onclick = step(-1);
  box.querySelector("[name=forward]").onclick = step(1);
  show(frames.length >> 1);
}

const pin = byId("pin");
pin.onclick = task(async () => {
  const wanted = pin.ariaPressed !== "true";
  await post(`${pin.dataset.address}/${wanted ? "pin" : "unpin"}`, {});
  pin.ariaPressed = String(wanted);
  pin.textContent = wanted ? "Unpin" : "Pin";
  notify(wanted ? "pinned: it will never be pruned" : "unpinned");
});

const clip = byId("clip");
if (clip) task(preparePlayer)(clip);
