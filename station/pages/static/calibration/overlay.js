// Drawing the grid, the catalogue and the pairs over the picture.

import { byId } from "/common/elements.js";
import { pairsHere, state, viewer } from "./state.js";

const MAGNIFIED = 50;
const LONGEST_VECTOR_PX = 80;
const NARROW_PX = 600;
const colour = (name) => getComputedStyle(viewer.canvas).getPropertyValue(`--${name}`);

export const onScreen = (star) => viewer.toScreen({ x: star.x_px, y: star.y_px });
export const sameStar = (a, b) => Math.abs(a.ra_deg - b.ra_deg) + Math.abs(a.dec_deg - b.dec_deg) < 1e-3;

/** The brightest of the catalogue, as many as the slider asks for. */
export function shownStars() {
  const stars = state.sky?.stars ?? [];
  return stars.slice(0, Math.round(stars.length * byId("depth").valueAsNumber ** 2));
}

function line(pen, points) {
  pen.beginPath();
  for (const { x, y } of points) pen.lineTo(x, y);
  pen.stroke();
}

function ring(pen, { x, y }, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.stroke();
}

function drawGrid(pen) {
  const { width, height } = viewer.picture;
  const from = viewer.toScreen({ x: -0.5, y: -0.5 });
  const to = viewer.toScreen({ x: width - 0.5, y: height - 0.5 });
  const [left, right] = [Math.max(from.x, 0), Math.min(to.x, viewer.canvas.clientWidth) - 44];
  const [top, bottom] = [Math.max(from.y, 0) + 16, Math.min(to.y, viewer.canvas.clientHeight)];
  const labelled = [];
  const isFree = ({ x, y }) =>
    x > left && x < right && y > top && y < bottom &&
    labelled.every((other) => Math.abs(other.x - x) > 46 || Math.abs(other.y - y) > 14);
  pen.save();
  pen.beginPath();
  pen.rect(from.x, from.y, to.x - from.x, to.y - from.y);
  pen.clip();
  pen.font = "11px system-ui, sans-serif";
  pen.fillStyle = colour("accent");
  pen.strokeStyle = `${colour("accent")}48`;
  for (const { label, meridian, points } of state.sky?.grid ?? []) {
    const path = points.map(([x, y]) => viewer.toScreen({ x, y }));
    line(pen, path);
    const [at] = path.filter(isFree).sort((a, b) => (meridian ? b.y - a.y : a.x - b.x));
    if (!at) continue;
    labelled.push(at);
    pen.save();
    Object.assign(pen, { strokeStyle: "#000b", lineWidth: 3, lineJoin: "round" });
    pen.strokeText(label, at.x + 3, at.y - 4);
    pen.fillText(label, at.x + 3, at.y - 4);
    pen.restore();
  }
  pen.restore();
}

function drawCatalogue(pen, size) {
  const stars = shownStars();
  pen.strokeStyle = colour("catalogue");
  for (const star of stars) ring(pen, onScreen(star), size * Math.min(4 + 1.6 * (stars.at(-1).mag - star.mag), 12));
}

/** A pair that has not been fitted is tied to its catalogue star, and others show their residual. */
function drawPair(pen, pair, size) {
  const at = onScreen(pair);
  pen.strokeStyle = colour(pair.used === false ? "bad" : "good");
  pen.strokeRect(at.x - 4 * size, at.y - 4 * size, 8 * size, 8 * size);
  if (!state.work.fit) {
    const partner = state.sky?.stars.find((star) => sameStar(star, pair));
    if (partner) line(pen, [at, onScreen(partner)]);
    return;
  }
  const length = Math.hypot(pair.residual_x_px, pair.residual_y_px);
  const stretch = Math.min(MAGNIFIED, LONGEST_VECTOR_PX / length) * viewer.zoom;
  line(pen, [at, { x: at.x + stretch * pair.residual_x_px, y: at.y + stretch * pair.residual_y_px }]);
}

export function drawSky(pen) {
  const size = Math.min(Math.max(viewer.zoom ** 0.5, 0.55), 2.5);
  drawGrid(pen);
  drawCatalogue(pen, size);
  if (state.previewed) return;
  for (const pair of pairsHere()) drawPair(pen, pair, size);
  if (!state.picked) return;
  pen.strokeStyle = colour("text");
  const { x, y } = onScreen(state.picked);
  for (const [dx, dy] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
    line(pen, [6, 18].map((away) => ({ x: x + away * dx, y: y + away * dy })));
  }
}

byId("magnified").textContent = MAGNIFIED;
if (viewer.canvas.clientWidth < NARROW_PX) byId("depth").value = 0.2;
byId("depth").oninput = () => viewer.redraw();
