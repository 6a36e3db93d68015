// The calibration page: its tabs decide what a click and a key do.

import { byId } from "/common/elements.js";
import { task } from "/common/server.js";
import { onKeys } from "/static/view_tools.js";
import "./aiming.js";
import "./fitting.js";
import "./plots.js";
import { clickCorner, closePolygon, drawMask, dropPolygon, loadMask, maskIsUnsaved, undoMask } from "./mask.js";
import { drawSky } from "./overlay.js";
import { connectChoice } from "./page.js";
import { clickStar, dropPick } from "./pairing.js";
import { showNight } from "./pictures.js";
import { refresh, state, undo, viewer } from "./state.js";
import { loadVersions } from "./versions.js";

const TABS = {
  stars: { click: clickStar, undo, cancel: dropPick },
  mask: { click: clickCorner, undo: undoMask, cancel: dropPolygon, close: closePolygon },
  versions: {},
};
const inTab = (action) => task((...values) => TABS[state.tab][action]?.(...values));

viewer.onClick = inTab("click");
viewer.overlay = (pen) => {
  drawMask(pen);
  if (state.tab !== "mask") drawSky(pen);
};
onKeys({ u: inTab("undo"), Escape: inTab("cancel"), c: inTab("close") });
addEventListener("keydown", (event) => {
  const isUndo = (event.ctrlKey || event.metaKey) && event.key === "z";
  if (isUndo && !event.target.closest("dialog, input[type=number]")) inTab("undo")();
});

connectChoice("tabs", "tab", task((tab) => {
  Object.assign(state, { tab, previewed: null, picked: null });
  return refresh();
}));

addEventListener("beforeunload", (event) => {
  if (state.work !== state.saved || maskIsUnsaved()) event.preventDefault();
});

task(async () => {
  await loadVersions();
  byId("by-hand").open = !state.work.plate;
  await showNight();
})();
task(loadMask)();
