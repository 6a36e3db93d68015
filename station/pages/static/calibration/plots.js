// The residuals of the fit, as small scatter plots. A click on a dot shows its star.

import { byId, element, shape } from "/common/elements.js";
import { task } from "/common/server.js";
import { showBlock } from "./pictures.js";
import { onRender, state, viewer } from "./state.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [300, 170, 34, 290, 10, 138];
const CLOSE_ZOOM = 6;
const OUTLIER_SIGMA = 3;

const radius = ({ x_px, y_px }) => Math.hypot(x_px - viewer.picture.width / 2, y_px - viewer.picture.height / 2);
const astrometric = (pair) => (pair.used ? "good" : "bad");
const strays = (pair) => Math.abs(pair.residual_mag) > OUTLIER_SIGMA * state.work.plate.photometry.scatter_mag;
const photometric = (pair) => (pair.used_for_light ? "good" : !pair.used || strays(pair) ? "bad" : "quiet");
const FROM_CENTRE = "Distance from the centre, px";
const PLOTS = [
  ["Position residual, arcmin", FROM_CENTRE, radius, "residual_arcmin", astrometric],
  ["Residual in x, px", "x, px", (pair) => pair.x_px, "residual_x_px", astrometric],
  ["Residual in y, px", "y, px", (pair) => pair.y_px, "residual_y_px", astrometric],
  ["Brightness residual, mag", "Catalogue magnitude (grey: not used)", (pair) => pair.mag, "residual_mag", photometric],
  ["Brightness residual, mag", FROM_CENTRE, radius, "residual_mag", photometric],
];
let shownFit = null;

/** Round ticks that span the values. What lies beyond them is placed on the edge. */
function axis(values, from, to) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const rough = Math.max(high - low, 0.01) / 5;
  const step = [1, 2, 5, 10].map((n) => n * 10 ** Math.floor(Math.log10(rough))).find((n) => n >= rough);
  const first = Math.floor(low / step);
  const steps = Math.max(Math.ceil(high / step) - first, 1);
  const ticks = Array.from({ length: steps + 1 }, (_, n) => Number(((first + n) * step).toPrecision(6)));
  const place = (value) => from + (to - from) * Math.min(Math.max((value / step - first) / steps, 0), 1);
  return { ticks, place };
}

const showStar = task(async (pair) => {
  if (pair.block !== state.block) await showBlock(pair.block);
  viewer.zoomBy(CLOSE_ZOOM / viewer.zoom);
  viewer.centreOn({ x: pair.x_px, y: pair.y_px });
  viewer.canvas.scrollIntoView({ block: "nearest" });
});

function plot([title, across, xOf, residual, kindOf]) {
  const pairs = state.work.pairs.filter((pair) => pair[residual] !== null);
  if (!pairs.length) return [];
  const x = axis(pairs.map(xOf), LEFT, RIGHT);
  const y = axis([0, ...pairs.filter((pair) => pair.used).map((pair) => pair[residual])], BOTTOM, TOP);
  const text = (words, left, top, anchor) => shape("text", { x: left, y: top, "text-anchor": anchor }, words);
  const svg = shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${title}; ${across}` });
  for (const tick of y.ticks) {
    const at = y.place(tick);
    svg.append(shape("line", { x1: LEFT, x2: RIGHT, y1: at, y2: at, class: tick ? "" : "zero" }));
    svg.append(text(tick, LEFT - 5, at + 3, "end"));
  }
  for (const tick of x.ticks) svg.append(text(tick, x.place(tick), BOTTOM + 14, tick === x.ticks.at(-1) ? "end" : "middle"));
  svg.append(text(across, (LEFT + RIGHT) / 2, HEIGHT - 3, "middle"));
  for (const pair of pairs) {
    const at = { cx: x.place(xOf(pair)), cy: y.place(pair[residual]), r: pair.used ? 2.2 : 3.5 };
    const dot = shape("circle", { ...at, class: kindOf(pair) }, shape("title", {}, pair[residual].toFixed(2)));
    dot.onclick = () => showStar(pair);
    svg.append(dot);
  }
  return element("figure", { className: "panel" }, element("figcaption", {}, title), svg);
}

onRender(() => {
  const { fit } = state.work;
  byId("plots").hidden = !fit || state.tab !== "stars";
  if (fit && fit !== shownFit) byId("plots").replaceChildren(...PLOTS.flatMap(plot));
  shownFit = fit;
});
