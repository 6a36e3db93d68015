// The state of the page. The work is never changed in place, so undo is a stack.

import { byId } from "/common/elements.js";
import { Viewer } from "/static/viewer.js";
import { ask } from "./page.js";

export const viewer = new Viewer(document.querySelector("canvas.viewer"));

/** `plates` has the fitted plate of each paired picture. `fit` is null unless it is up to date. */
const NO_WORK = { plate: null, plates: {}, pairs: [], fit: null };

export const state = {
  tab: "stars",
  block: null,
  work: NO_WORK,
  saved: NO_WORK,
  history: [],
  /** The saved plates, the one in use first, and the one that is shown in place of the work. */
  versions: [],
  previewed: null,
  /** The catalogue stars, grid, aim and verdict of the plate on show. */
  sky: null,
  /** The image star that waits for its catalogue star. */
  picked: null,
};

const listeners = [];
let skyAsked = null;

export const onRender = (listener) => listeners.push(listener);
export const blockPath = (block = state.block) => `blocks/${encodeURIComponent(block)}`;
export const workPlate = () => state.work.plates[state.block] ?? state.work.plate;
export const pairsHere = () => state.work.pairs.filter((pair) => pair.block === state.block);

export function render() {
  for (const listener of listeners) listener();
  viewer.redraw();
}

/** Render, with the sky asked for anew if the picture, plate or grid is another. */
export async function refresh() {
  const plate = state.previewed?.plate ?? workPlate();
  const query = { plate: JSON.stringify(plate), grid: byId("grid").value };
  const asked = JSON.stringify([state.block, query]);
  try {
    if (asked === skyAsked) return;
    skyAsked = null;
    state.sky = plate && state.block ? await ask(`${blockPath()}/sky`, query) : null;
    skyAsked = asked;
  } finally {
    if (!skyAsked) state.sky = null;
    render();
  }
}

/** For when the verdict may have changed by other means. */
export function forgetSky() {
  skyAsked = null;
}

export function change(changes) {
  state.history.push(state.work);
  state.work = { ...state.work, fit: null, ...changes };
  state.picked = null;
  return refresh();
}

export function undo() {
  if (!state.picked) state.work = state.history.pop() ?? state.work;
  state.picked = null;
  return refresh();
}

/** Take up a saved plate. Work that was under way is one undo away. */
export function startFrom(plate) {
  if (state.work.plate) state.history.push(state.work);
  state.saved = state.work = { ...state.work, plate, plates: {}, fit: null };
}
