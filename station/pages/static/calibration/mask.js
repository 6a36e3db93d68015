// Drawing the mask, with polygons and a brush.

import { byId, element } from "/common/elements.js";
import { notify, task } from "/common/server.js";
import { loadPicture } from "/static/viewer.js";
import { MaskLayer, wholeMask } from "./mask_layer.js";
import { act, ask, connectChoice } from "./page.js";
import { forgetSky, onRender, refresh, render, state, viewer } from "./state.js";

const SNAP_PX = 10;
const steps = [];
let [tool, erase, corners] = ["polygon", false, []];
let [layer, saved, pointer] = [null, null, null];

export const maskIsUnsaved = () => Boolean(layer) && (steps.at(-1) !== saved || corners.length >= 3);

function add(step) {
  steps.push(step);
  layer.paint(step);
  corners = [];
  render();
}

function listEarlier(names) {
  const buttons = names.map((earlier) => {
    const load = async () => add(wholeMask(await loadPicture(`/calibration/mask.png?${new URLSearchParams({ earlier })}`)));
    const label = earlier.replace(/^until-(.+)T(\d\d)-(\d\d)-(\d\d).*/, "Until $1 $2:$3:$4 UTC");
    return element("button", { onclick: task(load) }, label);
  });
  byId("earlier-masks").replaceChildren(...buttons);
}

/** A mask file that cannot be read is replaced by drawing a new one. */
function blankMask(error) {
  if (!viewer.picture) throw error;
  notify(error.message, "bad");
  return { ...viewer.picture, grey: [] };
}

export async function loadMask() {
  const picture = await loadPicture("/calibration/mask.png").catch(blankMask);
  layer = new MaskLayer(picture);
  add((saved = wholeMask(picture)));
  listEarlier(await ask("masks"));
}

function snapped({ x, y }) {
  const reach = SNAP_PX / viewer.zoom;
  const snap = (value, side) => (value < reach ? -0.5 : value > side - 1 - reach ? side - 0.5 : value);
  return { x: snap(x, layer.canvas.width), y: snap(y, layer.canvas.height) };
}

export function closePolygon() {
  if (corners.length >= 3) add({ points: corners, erase });
}

export function dropPolygon() {
  corners = [];
  render();
}

export function clickCorner(point, event) {
  if (tool !== "polygon" || !layer) return;
  const corner = snapped(point);
  const isNear = (other) => other && Math.hypot(other.x - corner.x, other.y - corner.y) * viewer.zoom < SNAP_PX;
  if (event.button === 2 || (corners.length >= 3 && isNear(corners[0]))) return closePolygon();
  corners.push(corner);
  render();
}

function brush(point, phase) {
  if (phase === "start") return add({ points: [point], width: byId("brush").valueAsNumber, erase });
  const stroke = steps.at(-1);
  stroke.points?.push(point);
  if (phase === "end") return repaint();
  layer.paint({ ...stroke, points: stroke.points?.slice(-2) });
  viewer.redraw();
}

function repaint() {
  for (const step of steps.slice(steps.findLastIndex((each) => each.image))) layer.paint(step);
  render();
}

export function undoMask() {
  if (corners.length) corners.pop();
  else if (steps.length > 1) steps.pop();
  repaint();
}

async function save() {
  closePolygon();
  const last = steps.at(-1);
  listEarlier(await act("masks/save", { runs: layer.runs() }));
  saved = last;
  forgetSky();
  await refresh();
  notify("The mask is saved. A running station takes it up within 10 minutes.");
}

export function drawMask(pen) {
  if (!layer) return;
  const { x, y } = viewer.toScreen({ x: -0.5, y: -0.5 });
  pen.globalAlpha = state.tab === "mask" ? 0.4 : 0.12;
  pen.drawImage(layer.canvas, x, y, layer.canvas.width * viewer.zoom, layer.canvas.height * viewer.zoom);
  pen.globalAlpha = 1;
  if (state.tab !== "mask") return;
  pen.strokeStyle = pen.fillStyle = "#fff";
  pen.beginPath();
  if (tool === "brush" && pointer) {
    const at = viewer.toScreen(pointer);
    pen.arc(at.x, at.y, (byId("brush").valueAsNumber * viewer.zoom) / 2, 0, 2 * Math.PI);
  } else if (corners.length) {
    const path = [...corners, snapped(pointer ?? corners.at(-1))].map((corner) => viewer.toScreen(corner));
    for (const at of path) {
      pen.lineTo(at.x, at.y);
      pen.fillRect(at.x - 3, at.y - 3, 6, 6);
    }
  }
  pen.stroke();
}

connectChoice("mask-tool", "tool", (chosen) => {
  tool = chosen;
  dropPolygon();
});
connectChoice("mask-ink", "ink", (ink) => (erase = ink === "erase"));
byId("mask-close").onclick = task(closePolygon);
byId("mask-undo").onclick = task(undoMask);
byId("mask-clear").onclick = task(() => add({ image: new ImageData(layer.canvas.width, layer.canvas.height) }));
byId("mask-save").onclick = task(save);
viewer.onHover = (point) => {
  pointer = point;
  if (state.tab === "mask") viewer.redraw();
};

onRender(() => {
  const drawing = state.tab === "mask" && layer;
  viewer.onStroke = drawing && tool === "brush" ? brush : null;
  if (drawing) byId("mask-share").textContent = `${(100 * layer.hiddenShare()).toFixed(1)}% hidden`;
  byId("mask-close").disabled = corners.length < 3;
  byId("mask-undo").disabled = steps.length < 2 && !corners.length;
  byId("mask-save").disabled = !maskIsUnsaved();
});
