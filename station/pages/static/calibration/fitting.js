// Fitting, the verdict on the plate, and saving it.

import { byId, element } from "/common/elements.js";
import { notify, task } from "/common/server.js";
import { onKeys } from "/static/view_tools.js";
import { act, confirmed, count } from "./page.js";
import { change, onRender, render, state, workPlate } from "./state.js";

const NOTABLE_ARCMIN = 3;
let shownLens = null;

async function runFit(step) {
  const lens = {
    model: byId("model").value,
    equal_aspect: !byId("aspect").checked,
    asymmetry: byId("asymmetry").checked,
  };
  const work = { block: state.block, plate: workPlate(), pairs: state.work.pairs };
  if (step !== "fit") notify("Looking for the stars…", "quiet");
  const { plate, plates, pairs, ...fit } = await act(step, { ...work, lens, refraction: byId("refraction").checked });
  if (step !== "fit") shownLens = null;
  await change({ plate, plates, pairs, fit });
  notify(`Fitted on ${count(fit.stars, "star")}.`, fit.concerns.length ? "warn" : "good");
}

async function save() {
  const { plate, fit } = state.work;
  const concerns = fit ? [...fit.concerns] : ["The plate has not been fitted since your last change."];
  if (state.sky?.verdict.failure) concerns.push(`The station could not match this picture: ${state.sky.verdict.failure}.`);
  if (concerns.length && !(await confirmed("This plate may be poor", concerns, "Save anyway"))) return;
  state.versions = await act("plates/save", { plate, star_count: fit?.stars, residual_arcmin: fit?.mean_arcmin });
  state.saved = state.work;
  render();
  notify(`Version ${state.versions[0].version} is now in use. Under Versions, you can recompute detections with it.`);
}

function verdict() {
  if (!state.sky && workPlate()) return ["bad", "The plate cannot be shown on this picture.", ""];
  if (!state.sky) return ["warn", "There is no plate yet.", "Let the station find the stars, or aim by hand."];
  const same = (each) => JSON.stringify(each.plate) === JSON.stringify(state.work.plate);
  const version = state.previewed ?? state.versions.find(same);
  const name = version ? `Version ${version.version}` : "Your unsaved plate";
  const { failure, stars, residual_px, off_arcmin } = state.sky.verdict;
  if (failure) return ["bad", `${name} does not match this picture:`, `${failure}.`];
  const turn = off_arcmin > NOTABLE_ARCMIN ? `, after the station's own correction of ${off_arcmin.toFixed(0)}′` : "";
  return ["good", `${name} fits this picture:`, `${stars} stars match to ${residual_px.toFixed(2)} px${turn}.`];
}

function figures({ fit, plate, pairs }) {
  if (!fit) return {};
  const { zero_point_mag, scatter_mag, vignetting_rad_px } = plate.photometry;
  return {
    Stars: `${fit.stars}, and ${count(pairs.length - fit.stars, "outlier")}`,
    "Median residual": `${fit.median_px?.toFixed(2)} px`,
    "Mean residual": `${fit.mean_arcmin?.toFixed(2)}′`,
    "Zero point": `${zero_point_mag.toFixed(2)} ± ${scatter_mag.toFixed(2)} mag`,
    Vignetting: `${(1000 * vignetting_rad_px).toFixed(2)} mrad/px`,
  };
}

/** The user's choice stays until a lens has been fitted, or another is taken up. */
function showLens({ distortion, refraction }) {
  const lens = JSON.stringify(distortion);
  if (lens === shownLens || !distortion.x_forward.length) return;
  shownLens = lens;
  byId("model").value = distortion.model;
  byId("aspect").checked = !distortion.equal_aspect;
  byId("asymmetry").checked = distortion.asymmetry;
  byId("refraction").checked = refraction;
}

for (const step of ["solve", "match", "fit"]) byId(step).onclick = task(() => runFit(step));
byId("lens").onchange = task(() => state.work.fit && runFit("fit"));
byId("save").onclick = task(save);
onKeys({ f: () => state.tab === "stars" && byId("fit").click() });

onRender(() => {
  const { work } = state;
  const [kind, headline, detail] = verdict();
  byId("verdict").className = kind;
  byId("verdict").replaceChildren(element("strong", {}, headline), " ", element("span", {}, detail));
  const rows = Object.entries(figures(work));
  byId("figures").replaceChildren(...rows.flatMap(([name, text]) => [element("dt", {}, name), element("dd", {}, text)]));
  byId("concerns").replaceChildren(...(work.fit?.concerns ?? []).map((text) => element("li", {}, text)));
  byId("solve").classList.toggle("primary", !work.plate);
  byId("match").disabled = !work.plate;
  byId("fit").disabled = work.pairs.length < 2;
  byId("save").disabled = !work.plate || work.plate === state.saved.plate;
  if (work.plate) showLens(work.plate);
  const polynomial = byId("model").value.startsWith("poly");
  byId("aspect").disabled = byId("asymmetry").disabled = polynomial;
});
