// Choosing a picture, by night and time.

import { byId, element } from "/common/elements.js";
import { task } from "/common/server.js";
import { loadPicture } from "/static/viewer.js";
import { connectViewTools, onKeys } from "/static/view_tools.js";
import { ask, count } from "./page.js";
import { blockPath, onRender, refresh, state, viewer } from "./state.js";

const autoContrast = connectViewTools(viewer);
/** Every block that has been listed, by id. */
const blocks = new Map();
export const timeOf = (block) => blocks.get(block).start_utc.slice(0, 19).replace("T", " ");

function describe({ start_utc, star_count, limiting_mag }) {
  const stars = star_count === null ? "" : ` · ${count(star_count, "star")}`;
  const limit = limiting_mag === null ? "" : ` to mag ${limiting_mag.toFixed(1)}`;
  return `${start_utc.slice(11, 19)} UTC${stars}${limit}`;
}

async function listNight(night) {
  const { pictures, clearest } = await ask(`nights/${night}`);
  if (!clearest) throw new Error(`the pictures of ${night} have just been pruned; choose another night`);
  for (const each of pictures) blocks.set(each.id, each);
  byId("night").value = night;
  byId("block").replaceChildren(...pictures.map((each) => element("option", { value: each.id }, describe(each))));
  return clearest.id;
}

export async function showBlock(block) {
  const { night } = blocks.get(block);
  if (night !== byId("night").value) await listNight(night);
  byId("block").value = block;
  viewer.show(await loadPicture(`/calibration/${blockPath(block)}/${byId("plane").value}.png`));
  if (!state.block || blocks.get(state.block).night !== night) autoContrast();
  Object.assign(state, { block, picked: null });
  await refresh();
}

export const showNight = async () => showBlock(await listNight(byId("night").value));

const step = task((by) => {
  const option = byId("block").options[byId("block").selectedIndex + by];
  return option && showBlock(option.value);
});

byId("night").onchange = task(showNight);
byId("block").onchange = task(() => showBlock(byId("block").value));
byId("plane").onchange = task(() => showBlock(state.block).then(autoContrast));
byId("grid").onchange = task(refresh);
byId("earlier").onclick = () => step(-1);
byId("later").onclick = () => step(1);
onKeys({ ",": () => step(-1), ".": () => step(1) });

onRender(() => {
  const { selectedIndex, length } = byId("block");
  byId("earlier").disabled = selectedIndex <= 0;
  byId("later").disabled = selectedIndex >= length - 1;
});
