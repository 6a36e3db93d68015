// Showing the editor's state in everything around the picture.

import { byId } from "/common/elements.js";
import { colourOf, drawTimeline } from "./marks.js";
import { drawCurve, fillTable } from "./readings.js";

// Central gives no orbit to a shorter track.
const FEWEST_PICKS = 4;

export function showPanels(state, goTo) {
  const { draft, at, fragment, plate } = state;
  const block = draft.blockAt(at);
  const moment = new Date(1000 * (block.start_s + (at - block.offset) / block.fps));
  byId("frame").textContent = `Frame ${at - block.offset}`;
  byId("time").textContent = `${moment.toISOString().slice(0, -1).replace("T", " ")} UTC`;
  for (const button of byId("tools").children) button.ariaPressed = String(button.value === state.tool);
  byId("radius").value = state.radii[state.circle];
  byId("fragment").value = fragment;
  byId("fragment").style.borderColor = colourOf(fragment);
  const pick = draft.find(fragment, at);
  const usable = {
    undo: draft.canUndo,
    redo: draft.canRedo,
    remove: pick,
    unpaint: pick?.painted,
    save: draft.picks.length,
    download: draft.track(fragment).length > 1 && plate.source !== "none",
    delete: state.number,
  };
  for (const [id, yes] of Object.entries(usable)) byId(id).disabled = !yes;
  showStatus(state);
  byId("unit").textContent = plate.source === "none" ? "Sum" : "Mag";
  byId("curve-title").textContent = plate.source === "none" ? "Light curve (instrumental)" : "Light curve";
  byId("hint").hidden = draft.track(fragment).length > 0;
  drawTimeline(byId("timeline"), state);
  drawCurve(byId("curve"), state, goTo);
  fillTable(byId("readings"), state, goTo);
}

function showStatus({ draft, number, plate }) {
  const [textContent, className] = draft.changed
    ? ["Unsaved changes", "warn"]
    : number ? [`Saved as reduction ${number}`, "good"] : ["Not saved yet", "quiet"];
  Object.assign(byId("status"), { textContent, className });
  Object.assign(byId("plate"), { textContent: plate.advice, className: plate.trust === "good" ? "quiet" : plate.trust });
  const used = draft.blocks.filter(({ id, offset }) => !offset || draft.picks.some((pick) => pick.block === id));
  const warnings = used.flatMap((block) => block.warnings);
  const count = draft.track(1).length;
  if (count && count < FEWEST_PICKS) warnings.push(`An orbit needs ${FEWEST_PICKS} picks of the main fragment.`);
  byId("warnings").textContent = warnings.join(" ");
}
