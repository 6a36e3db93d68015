// The light curve, and the table of a fragment's picks.

import { shape } from "/common/elements.js";
import { colourOf } from "./marks.js";

const FAR_PX = 1.5;
const PLOT = { left: 34, right: 312, top: 10, bottom: 108 };

/** With no plate the magnitudes are instrumental. A ring marks a saturated frame. */
export function drawCurve(svg, { draft, readings, at, fragment }, goTo) {
  const lit = readings.filter((reading) => reading.intensity);
  svg.replaceChildren();
  svg.toggleAttribute("hidden", !lit.length);
  if (!lit.length) return;
  const mag = (reading) => reading.mag ?? -2.5 * Math.log10(reading.intensity);
  const [bright, faint] = [Math.floor(Math.min(...lit.map(mag))), Math.floor(Math.max(...lit.map(mag))) + 1];
  const frames = lit.map((reading) => draft.at(reading));
  const [first, last] = [Math.min(...frames) - 1, Math.max(...frames) + 1];
  const x = (frame) => PLOT.left + ((PLOT.right - PLOT.left) * (frame - first)) / (last - first);
  const y = (value) => PLOT.top + ((PLOT.bottom - PLOT.top) * (value - bright)) / (faint - bright);
  for (let value = bright; value <= faint; value += Math.ceil((faint - bright) / 5)) {
    svg.append(shape("line", { x1: PLOT.left, x2: PLOT.right, y1: y(value), y2: y(value) }));
    svg.append(shape("text", { x: PLOT.left - 6, y: y(value) + 3, "text-anchor": "end" }, value));
  }
  for (const number of new Set(lit.map((reading) => reading.fragment))) {
    const [track, stroke] = [draft.track(number, lit), colourOf(number)];
    const points = track.map((reading) => [x(draft.at(reading)), y(mag(reading))]);
    svg.append(shape("polyline", { points: points.join(" "), fill: "none", stroke }));
    track.forEach((reading, i) => {
      const r = number === fragment && draft.at(reading) === at ? 5 : 2.5;
      const fill = reading.saturated_px ? "var(--panel)" : stroke;
      const dot = shape("circle", { cx: points[i][0], cy: points[i][1], r, fill, stroke });
      dot.onclick = () => goTo(draft.at(reading), number);
      svg.append(dot);
    });
  }
}

export function fillTable(box, { draft, readings, at, fragment }, goTo) {
  const body = box.querySelector("tbody");
  body.replaceChildren();
  for (const pick of draft.track(fragment)) {
    const { mag, intensity, saturated_px, aside_px } = draft.find(fragment, draft.at(pick), readings) ?? {};
    const row = body.insertRow();
    const cell = (textContent, className = "") => Object.assign(row.insertCell(), { textContent, className });
    cell(pick.frame);
    cell(pick.how + (pick.painted ? " ✎" : ""), "quiet");
    cell(mag?.toFixed(2) ?? intensity?.toFixed(0) ?? "–", "number");
    cell(saturated_px || "", "number warn");
    cell(Math.abs(aside_px ?? 0).toFixed(2), Math.abs(aside_px) > FAR_PX ? "number bad" : "number");
    row.ariaCurrent = String(draft.at(pick) === at);
    row.onclick = () => goTo(draft.at(pick));
  }
  box.hidden = !body.rows.length;
  const current = body.querySelector("[aria-current=true]");
  if (current) box.scrollTop = current.offsetTop - box.clientHeight / 2;
}
