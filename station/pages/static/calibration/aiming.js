// A rough pointing, and nudging it.

import { byId } from "/common/elements.js";
import { task } from "/common/server.js";
import { onKeys } from "/static/view_tools.js";
import { ask } from "./page.js";
import { blockPath, change, onRender, state, workPlate } from "./state.js";

const form = byId("aim");
let shownAim = null;

async function aim() {
  if (!form.reportValidity()) return;
  const query = Object.fromEntries(new FormData(form));
  if (workPlate()) query.plate = JSON.stringify(workPlate());
  await change({ plate: await ask(`${blockPath()}/aimed`, query), plates: {} });
}

for (const button of form.querySelectorAll("[data-nudges]")) {
  const input = byId(button.dataset.nudges);
  button.onclick = task(() => {
    const wanted = input.valueAsNumber + button.value * byId("step").value;
    input.value = Math.min(Math.max(wanted, input.min), input.max).toFixed(2);
    return aim();
  });
  onKeys({ [button.dataset.key]: () => state.tab === "stars" && byId("by-hand").open && button.click() });
}

form.onsubmit = (event) => {
  event.preventDefault();
  task(aim)();
};

onRender(() => {
  if (!state.sky || state.sky.aim === shownAim) return;
  shownAim = state.sky.aim;
  for (const [name, value] of Object.entries(shownAim)) byId(name).value = Number(value.toFixed(2));
});
