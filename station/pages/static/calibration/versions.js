// The saved plates: looking at one, using it again, and recomputing detections with it.

import { byId, element } from "/common/elements.js";
import { notify, task } from "/common/server.js";
import { act, ask, confirmed, count } from "./page.js";
import { onRender, refresh, startFrom, state } from "./state.js";

export async function loadVersions() {
  state.versions = await ask("plates");
  startFrom(state.versions[0]?.plate ?? null);
}

async function use(version) {
  state.versions = await act(`plates/${version}/use`);
  state.previewed = null;
  startFrom(state.versions[0].plate);
  await refresh();
  notify(`The plate of version ${version} is in use again, as version ${state.versions[0].version}.`);
}

async function recompute(version, night) {
  const question = `Recompute ${night ? `the night of ${night}` : "all nights"} with version ${version}?`;
  const effects = ["Sky positions and magnitudes are worked out again, and the next sync sends them to central."];
  if (!night) effects.push("On a large archive this takes many minutes.");
  if (!(await confirmed(question, effects, "Recompute"))) return;
  notify("Recomputing…", "quiet");
  const { blocks, calibrated, changed_blocks, problems } = await act(`plates/${version}/recompute`, { night });
  const said = `Of ${count(blocks, "block")}, ${calibrated} calibrated and ${changed_blocks} changed.`;
  if (problems.length) notify(`${said} ${count(problems.length, "problem")}; the first: ${problems[0]}`, "bad");
  else notify(said);
}

function card(saved, index) {
  const { version, added_utc, source, model, plate, star_count, residual_arcmin } = saved;
  const made = byId("version").content.cloneNode(true);
  const button = (name) => made.querySelector(`[name=${name}]`);
  made.querySelector("h2").append(`Version ${version}`, index ? "" : element("span", { className: "good" }, "in use"));
  const facts = [
    `${added_utc.slice(0, 16).replace("T", " ")} UTC`,
    source,
    model,
    star_count && count(star_count, "star"),
    residual_arcmin && `${residual_arcmin.toFixed(2)}′`,
    !plate && "for pictures of another size",
  ];
  made.querySelector("p").textContent = facts.filter(Boolean).join(" · ");
  made.querySelector("a").href = `/calibration/plates/${version}/platepar`;
  button("show").ariaPressed = String(state.previewed === saved);
  button("show").onclick = task(() => {
    state.previewed = state.previewed === saved ? null : saved;
    return refresh();
  });
  button("use").hidden = index === 0;
  button("use").onclick = task(() => use(version));
  button("night").onclick = task(() => recompute(version, byId("night").value));
  button("all").onclick = task(() => recompute(version, null));
  for (const each of made.querySelectorAll("button")) each.disabled = !plate;
  return made;
}

onRender(() => {
  byId("no-versions").hidden = state.versions.length > 0;
  byId("versions").replaceChildren(...state.versions.map(card));
});
