// The page of one meteor: its orbit, and the key that shows or hides a camera in all the plots.

import { task } from "/common/server.js";
import { showOrbit } from "/static/meteor_orbit.js";

async function toggleCamera(button) {
  const visible = button.ariaPressed !== "true";
  button.ariaPressed = String(visible);
  for (const plot of document.querySelectorAll(".plot")) {
    const own = plot.data.flatMap((trace, index) => (trace.name === button.value ? [index] : []));
    if (own.length) await Plotly.restyle(plot, { visible }, own);
  }
}

document.querySelectorAll(".solar-system").forEach(showOrbit);
for (const button of document.querySelectorAll(".camera-key button")) button.onclick = task(() => toggleCamera(button));
