// Saving, downloading and deleting a reduction.

import { element } from "/common/elements.js";
import { get, notify, post } from "/common/server.js";

export const address = (block) => `/reduction/${encodeURIComponent(block)}`;

export async function save(state) {
  const { picks } = state.draft;
  const saved = await (await post(`${address(state.block)}/save`, { picks, number: state.number })).json();
  Object.assign(state, saved).draft.markSaved(picks);
  history.replaceState(null, "", `${address(state.block)}?from=m${state.number}`);
  notify(state.plate.source === "none" ? "saved in pixels" : "saved; the next sync takes it to central");
}

/** The file is always of what is on the screen, so that is saved first. */
export async function download(state) {
  if (state.draft.changed || !state.number) await save(state);
  const response = await get(`${address(state.block)}/m${state.number}-${state.fragment}.ecsv`);
  const name = decodeURIComponent(response.headers.get("content-disposition").split("''")[1]);
  element("a", { download: name, href: URL.createObjectURL(await response.blob()) }).click();
}

export async function deleteReduction(state) {
  if (!confirm("Delete this reduction with all its fragments? Any automatic detection counts again.")) return;
  await post(`${address(state.block)}/m${state.number}/delete`, {});
  state.draft.markSaved(state.draft.picks);
  location.assign("/reduction");
}
