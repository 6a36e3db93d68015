// Pairing by clicks: a star of the picture, then its star in the catalogue.

import { byId, element } from "/common/elements.js";
import { task } from "/common/server.js";
import { onScreen, sameStar, shownStars } from "./overlay.js";
import { ask, count } from "./page.js";
import { showBlock, timeOf } from "./pictures.js";
import { blockPath, change, onRender, pairsHere, render, state, undo, viewer } from "./state.js";

const REACH_PX = 12;
const CATALOGUE_REACH_PX = 24;

function nearest(stars, point, reach) {
  const at = viewer.toScreen(point);
  const distance = (star) => Math.hypot(onScreen(star).x - at.x, onScreen(star).y - at.y);
  return stars.filter((star) => distance(star) <= reach).sort((a, b) => distance(a) - distance(b))[0];
}

const keepPairs = (kept) => change({ pairs: state.work.pairs.filter(kept) });
const unpair = (pair) => keepPairs((other) => other !== pair);

/** A star that has a pair already loses it. */
async function pick({ x, y }) {
  const reach_px = Math.min(Math.max(REACH_PX / viewer.zoom, 3), 40);
  const star = await ask(`${blockPath()}/star`, { x_px: x, y_px: y, reach_px });
  const paired = pairsHere().find((pair) => Math.hypot(pair.x_px - star.x_px, pair.y_px - star.y_px) < 1);
  if (paired) return unpair(paired);
  state.picked = star;
  render();
}

function pairWith({ ra_deg, dec_deg, mag }) {
  const { x_px, y_px, intensity, saturated_px } = state.picked;
  const pair = { block: state.block, x_px, y_px, intensity, saturated_px, ra_deg, dec_deg, mag };
  const others = state.work.pairs.filter((other) => other.block !== pair.block || !sameStar(other, pair));
  return change({ pairs: [...others, pair] });
}

export function dropPick() {
  state.picked = null;
  render();
}

export async function clickStar(point, event) {
  if (!state.sky) throw new Error("there are no catalogue stars yet: find the stars, or aim by hand");
  if (event.button === 2) {
    const paired = !state.picked && nearest(pairsHere(), point, REACH_PX);
    return paired ? unpair(paired) : dropPick();
  }
  if (!state.picked) return pick(point);
  const known = nearest(shownStars(), point, CATALOGUE_REACH_PX);
  return known ? pairWith(known) : dropPick();
}

function hint() {
  if (!state.sky) return "Find the pointing first, to bring the catalogue over the picture.";
  if (!state.picked) return "Click a star, then its orange circle. Click a paired star to unpair it.";
  const { x_px, y_px } = state.picked;
  return `Star at ${x_px.toFixed(2)}, ${y_px.toFixed(2)}. Now click its orange circle, or undo.`;
}

function pictureButton(block) {
  const pairs = state.work.pairs.filter((pair) => pair.block === block).length;
  const properties = { onclick: task(() => showBlock(block)), ariaPressed: String(block === state.block) };
  return element("button", properties, `${timeOf(block).slice(5)} (${pairs})`);
}

byId("undo").onclick = task(undo);
byId("clear").onclick = task(() => keepPairs(() => false));
byId("drop-outliers").onclick = task(() => keepPairs((pair) => pair.used !== false));

onRender(() => {
  const { pairs } = state.work;
  const paired = [...new Set(pairs.map((pair) => pair.block))].sort();
  byId("pair-count").textContent = count(pairs.length, "pair");
  byId("hint").textContent = hint();
  byId("undo").disabled = !state.history.length && !state.picked;
  byId("clear").hidden = !pairs.length;
  byId("drop-outliers").hidden = !pairs.some((pair) => pair.used === false);
  const elsewhere = paired.some((block) => block !== state.block);
  byId("paired-pictures").replaceChildren(...(elsewhere ? paired.map(pictureButton) : []));
});
