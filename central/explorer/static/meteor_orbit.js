// The orbit among the planets, in a view that can be turned. It is SVG, so it needs no WebGL.

import { shape } from "/common/elements.js";

const COLOURS = {
  Mercury: "#b9b1a6", Venus: "#e8d3a2", Earth: "#6cb8ff", Mars: "#ff8a80",
  Jupiter: "#e0b48c", Saturn: "#d9cf9a", Uranus: "#8fe0e0", Neptune: "#8fa2ff",
};
const FIRST_TILT = 0.95, FIRST_REACH_AU = 6.5;
const KEYS = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] };
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const minus = (a, b) => a.map((value, axis) => value - b[axis]);

// A point as the view has it: across, up and towards the eye.
function turned([x, y, z], { turn, tilt }) {
  const away = x * Math.sin(turn) + y * Math.cos(turn);
  const across = x * Math.cos(turn) - y * Math.sin(turn);
  return [across, away * Math.cos(tilt) + z * Math.sin(tilt), z * Math.cos(tilt) - away * Math.sin(tilt)];
}

// The orbit is seen open, with its long axis across the screen, and its near part fills the view.
function firstView({ meteoroid, pole, planets }) {
  const perihelion = meteoroid[meteoroid.length >> 1], q = Math.hypot(...perihelion);
  const merit = (view) => Math.abs(turned(pole, view)[2]) - (0.45 * turned(perihelion, view)[0]) / q;
  const views = Array.from({ length: 36 }, (_, step) => ({ turn: (step * Math.PI) / 18, tilt: FIRST_TILT }));
  const best = views.reduce((one, other) => (merit(other) > merit(one) ? other : one));
  const shown = [...planets.Earth, ...meteoroid.filter((point) => Math.hypot(...point) < FIRST_REACH_AU)];
  const middle = (values) => (Math.min(...values) + Math.max(...values)) / 2;
  const centre = [0, 1, 2].map((axis) => middle(shown.map((point) => point[axis])));
  const radius = Math.max(...shown.map((point) => Math.hypot(...minus(point, centre))));
  return { ...best, centre, radius: 1.1 * radius };
}

// Lines from the orbit to the Earth's plane, no closer together than `gap`.
function struts(path, gap) {
  let last = [Infinity, 0, 0];
  const spaced = path.filter((point) => Math.hypot(...minus(point, last)) > gap && (last = point));
  return spaced.map(([x, y, z]) => [[x, y, z], [x, y, 0]]);
}

function draw(svg, scene, view) {
  const { width, height } = svg.getBoundingClientRect();
  if (!width || !height) return;
  const scale = Math.min(width, 1.1 * height) / 2 / view.radius;
  const project = (point) => {
    const [across, up] = turned(minus(point, view.centre), view);
    return [width / 2 + scale * across, height / 2 - scale * up];
  };
  const [sunX, sunY] = project([0, 0, 0]);
  const through = (points) => `M${points.map((point) => project(point).map((at) => at.toFixed(1))).join("L")}`;
  const steps = (wanted) =>
    scene.meteoroid.slice(1).map((point, index) => (wanted(point) ? through([scene.meteoroid[index], point]) : "")).join("");
  const paths = [], bodies = [];
  for (const [name, path] of Object.entries(scene.planets)) {
    const [cx, cy] = project(path[0]), fill = COLOURS[name], size = scale * Math.hypot(...path[0]);
    if (size < 6) continue;
    paths.push(shape("path", { class: "planet-path", d: through(path), stroke: fill }));
    bodies.push(shape("circle", { cx, cy, r: name === "Earth" ? 4.5 : 3.5, fill, "data-name": name }));
    const place = { x: clamp(cx, 28, width - 28), y: cy + (cy > sunY ? 18 : -9), "text-anchor": "middle" };
    if (cx > 0 && cx < width && (size > 50 || name === "Earth")) bodies.push(shape("text", { ...place, fill }, name));
  }
  const barAu = 10 ** Math.floor(Math.log10(160 / scale));
  svg.replaceChildren(
    shape("path", { class: "struts", d: struts(scene.meteoroid, 9 / scale).map(through).join("") }),
    shape("path", { class: "meteoroid south", d: steps(([, , z]) => z < 0) }),
    ...paths,
    shape("circle", { class: "sun", cx: sunX, cy: sunY, r: clamp(scale / 18, 2.5, 7) }),
    shape("path", { class: "meteoroid", d: steps(([, , z]) => z >= 0) }),
    ...bodies,
    shape("path", { class: "bar", d: `M12,${height - 16}v4h${barAu * scale}v-4` }),
    shape("text", { class: "bar", x: 12, y: height - 22 }, `${barAu} au`),
  );
}

export function showOrbit(box) {
  const scene = JSON.parse(box.querySelector("script").textContent), svg = box.querySelector("svg");
  const first = firstView(scene);
  let view = first, last = null;
  const change = (changes) => draw(svg, scene, (view = { ...view, ...changes }));
  const drag = (dx, dy) => change({ turn: view.turn + dx / 150, tilt: clamp(view.tilt - dy / 150, 0, Math.PI) });
  // Nearer than at first, the view closes in on the Sun.
  const zoomed = (radius) => ({ radius, centre: first.centre.map((at) => at * Math.min(radius / first.radius, 1) ** 2) });
  const buttons = {
    nearer: () => zoomed(Math.max(view.radius / 1.6, 0.3)),
    farther: () => zoomed(Math.min(view.radius * 1.6, 60)),
    above: () => ({ tilt: 0 }),
    edge: () => ({ tilt: Math.PI / 2 }),
    reset: () => first,
  };
  for (const button of box.querySelectorAll("button")) button.onclick = () => change(buttons[button.value]());
  svg.onpointerdown = (event) => {
    svg.setPointerCapture(event.pointerId);
    last = event;
  };
  svg.onpointermove = (event) => {
    if (!last) return;
    drag(event.clientX - last.clientX, event.clientY - last.clientY);
    last = event;
  };
  svg.onlostpointercapture = () => (last = null);
  svg.onkeydown = (event) => {
    if (!KEYS[event.key]) return;
    event.preventDefault();
    drag(...KEYS[event.key]);
  };
  change({});
  new ResizeObserver(() => change({})).observe(svg);
}
