// The reduction page: what each click and key does.

import { byId } from "/common/elements.js";
import { get, notify, post, task } from "/common/server.js";
import { connectViewTools, onKeys } from "/static/view_tools.js";
import { Viewer, loadPicture } from "/static/viewer.js";
import { Draft } from "./draft.js";
import { drawMarks } from "./marks.js";
import { Paint } from "./paint.js";
import { showPanels } from "./panels.js";
import { address, deleteReduction, download, save } from "./saving.js";

const OPENING_ZOOM = 4;
const viewer = new Viewer(document.querySelector("canvas.viewer"));
const autoContrast = connectViewTools(viewer);
const state = {
  block: byId("editor").dataset.block,
  fragment: 1,
  tool: "centroid",
  radii: { aperture: 10, brush: 3 },
  get circle() { return ["paint", "erase"].includes(this.tool) ? "brush" : "aperture"; },
};
let shownUrl;

function show() {
  viewer.onStroke = state.circle === "brush" ? stroke : null;
  viewer.redraw();
  showPanels(state, goTo);
}

/** A handler that waits its turn, and then shows what it has changed. */
const action = (work) =>
  task(async (...values) => {
    if (!state.draft) return;
    try {
      await work(...values);
    } finally {
      show();
    }
  });

async function open() {
  const query = new URLSearchParams(location.search);
  const { blocks, picks, ...rest } = await (await get(`${address(state.block)}/opening.json?${query}`)).json();
  const draft = new Draft(blocks, picks);
  const { activity } = blocks.find(({ offset }) => !offset);
  const [start] = draft.track(1);
  const span = { first: blocks[0].offset, end: blocks.at(-1).offset + blocks.at(-1).frames };
  Object.assign(state, rest, span, { draft, at: start ? draft.at(start) : activity.indexOf(Math.max(...activity)) });
  state.radii.aperture = start?.radius_px ?? state.radii.aperture;
  viewer.overlay = (pen) => byId("marks").checked && drawMarks(pen, viewer, state);
  await moveTo(state.at);
  autoContrast();
  if (start) viewer.zoomBy(OPENING_ZOOM / viewer.zoom);
  await moveTo(state.at);
  show();
}

async function moveTo(wanted, fragment = state.fragment) {
  const { draft, step } = state;
  let at = Math.min(Math.max(wanted, state.first), state.end - step);
  while (!draft.blockAt(at)) at += wanted > state.at ? step : -step;
  const block = draft.blockAt(at);
  const url = `${address(block.id)}/${byId("maximum").checked ? "maximum" : at - block.offset}.png`;
  if (url !== shownUrl) viewer.show(await loadPicture(url));
  shownUrl = url;
  Object.assign(state, { at, fragment });
  const point = draft.expected(fragment, at) ?? draft.expected(1, at);
  const { width, height } = viewer.picture;
  const zoomed = viewer.zoom * width > viewer.canvas.clientWidth + 1 || viewer.zoom * height > viewer.canvas.clientHeight + 1;
  if (byId("follow").checked && zoomed && point && inPicture(point)) viewer.centreOn(point);
}

const inPicture = ({ x, y }) => x >= -0.5 && y >= -0.5 && x <= viewer.picture.width - 0.5 && y <= viewer.picture.height - 0.5;
const goTo = action(moveTo);
const currentPick = () => state.draft.find(state.fragment, state.at);

// A held key or a drag asks for frames faster than they come, so only the latest move is made.
let nextMove = null;
const makeNextMove = action(async () => {
  const move = nextMove;
  nextMove = null;
  if (move) await moveTo(move());
});
function hurryTo(move) {
  nextMove = move;
  makeNextMove();
}

const stepBy = (frames) => (event) => {
  const move = () => state.at + frames * (event.shiftKey ? 10 : state.step);
  return event.repeat ? hurryTo(move) : action(() => moveTo(move()))();
};

async function measure() {
  const answer = await post(`${address(state.block)}/measure`, { picks: state.draft.picks });
  Object.assign(state, await answer.json());
}

async function put(pick) {
  state.draft.put(state.fragment, state.at, pick);
  await measure();
}

async function pickAt(point, forced) {
  if (!point) throw new Error("click on the meteor first, so that there is a track to follow");
  if (!inPicture(point)) throw new Error("that is outside the image");
  const { id, offset } = state.draft.blockAt(state.at);
  const place = { block: id, frame: state.at - offset, fragment: state.fragment, x_px: point.x, y_px: point.y };
  const pick = { ...place, radius_px: state.radii.aperture, how: "forced", painted: currentPick()?.painted ?? null };
  await put(forced ? pick : await (await post(`${address(id)}/centroid`, pick)).json());
}

// A stroke starts from the pixels that count already, and belongs to the frame in which it began.
let stroked;
function stroke(point, phase) {
  if (phase === "start") {
    stroked = currentPick();
    if (!stroked) return notify("pick the meteor in this frame before you paint it", "bad");
    const pixels = stroked.painted ?? state.draft.find(state.fragment, state.at, state.readings)?.pixels;
    state.paint = new Paint(viewer.picture, pixels ?? []);
  }
  if (!state.paint) return;
  state.paint.stroke(point, state.radii.brush, state.tool === "paint" ? 1 : 0);
  viewer.redraw();
  if (phase !== "end") return;
  const { paint } = state;
  state.draft.put(stroked.fragment, state.draft.at(stroked), { ...stroked, painted: paint.runs() });
  action(() => measure().finally(() => state.paint === paint && (state.paint = null)))();
}

const travel = (way) =>
  action(async () => {
    const step = state.draft[way]();
    if (step) await Promise.all([moveTo(step.at, step.fragment), measure()]);
  });

function setRadius(value) {
  if (Number.isFinite(value)) state.radii[state.circle] = Math.min(Math.max(Math.round(value), 1), 150);
}

const resize = (way) => action(() => setRadius(state.radii[state.circle] + way * Math.ceil(state.radii[state.circle] / 12)));
const chooseTool = (tool) => action(() => (state.tool = tool));
const chooseFragment = (number) => action(() => moveTo(state.at, number));
const toEnd = (index) => action(() => {
  const pick = state.draft.track(state.fragment).at(index);
  return pick && moveTo(state.draft.at(pick));
});

const buttons = {
  back: stepBy(-1),
  forward: stepBy(1),
  undo: travel("undo"),
  redo: travel("redo"),
  remove: action(() => put(null)),
  unpaint: action(() => currentPick()?.painted && put({ ...currentPick(), painted: null })),
  save: action(() => save(state)),
  download: action(() => download(state)),
  delete: action(() => deleteReduction(state)),
};
for (const [id, handler] of Object.entries(buttons)) byId(id).onclick = handler;
for (const button of byId("tools").children) button.onclick = chooseTool(button.value);
for (const id of ["maximum", "follow", "marks"]) byId(id).onchange = action(() => moveTo(state.at));
byId("radius").onchange = ({ target }) => action(setRadius)(target.valueAsNumber);
byId("fragment").onchange = ({ target }) => {
  chooseFragment(Number(target.value))();
  target.blur();
};
byId("timeline").onpointerdown = byId("timeline").onpointermove = ({ buttons, offsetX, target }) => {
  if (buttons) hurryTo(() => Math.floor(state.first + ((state.end - state.first) * offsetX) / target.clientWidth));
};

const pickClicked = action(pickAt);
viewer.onClick = (point, event) => event.button === 0 && pickClicked(point, event.shiftKey || state.tool === "force");
viewer.onHover = viewer.canvas.onpointerleave = (point) => {
  state.pointer = point instanceof Event ? null : point;
  viewer.redraw();
};

const letters = {
  ...{ c: chooseTool("centroid"), f: chooseTool("force"), p: chooseTool("paint"), e: chooseTool("erase") },
  ...{ z: buttons.undo, y: buttons.redo, r: buttons.unpaint, s: buttons.save, d: buttons.download },
  ...{ m: () => byId("maximum").click(), h: () => byId("marks").click() },
};
onKeys({
  ...letters,
  ...Object.fromEntries(Object.entries(letters).map(([key, handler]) => [key.toUpperCase(), handler])),
  ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8, 9].map((number) => [number, chooseFragment(number)])),
  ...{ ArrowLeft: buttons.back, ArrowRight: buttons.forward, Home: toEnd(0), End: toEnd(-1) },
  ...{ Delete: buttons.remove, Backspace: buttons.remove, "[": resize(-1), "]": resize(1) },
  " ": action(() => pickAt(state.draft.expected(state.fragment, state.at), false)),
});
addEventListener("keydown", (event) => {
  const handler = { z: event.shiftKey ? buttons.redo : buttons.undo, y: buttons.redo, s: buttons.save }[event.key.toLowerCase()];
  if (!handler || !(event.ctrlKey || event.metaKey) || event.target.closest("dialog")) return;
  event.preventDefault();
  handler();
});
addEventListener("resize", action(() => moveTo(state.at)));
addEventListener("beforeunload", (event) => state.draft?.changed && event.preventDefault());

task(open)();
