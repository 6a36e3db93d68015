// The orbit among the planets, in a view that can be turned. It is SVG, so it needs no WebGL.

const COLOURS = {
  Mercury: "#b9b1a6", Venus: "#e8d3a2", Earth: "#6cb8ff", Mars: "#ff8a80",
  Jupiter: "#e0b48c", Saturn: "#d9cf9a", Uranus: "#8fe0e0", Neptune: "#8fa2ff",
};
const FIRST_TILT = 1.05;
const KEYS = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] };
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function shape(name, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return element;
}

function draw(svg, scene, { turn, tilt, radius }) {
  const { width, height } = svg.getBoundingClientRect();
  const scale = (0.92 * Math.min(width, 1.25 * height)) / 2 / radius;
  const project = ([x, y, z]) => {
    const away = x * Math.sin(turn) + y * Math.cos(turn);
    const across = x * Math.cos(turn) - y * Math.sin(turn);
    return [width / 2 + scale * across, height / 2 - scale * (away * Math.cos(tilt) + z * Math.sin(tilt))];
  };
  const through = (points) => `M${points.map((point) => project(point).map((at) => at.toFixed(1))).join("L")}`;
  const steps = (wanted) =>
    scene.meteoroid.slice(1).map((point, index) => (wanted(point) ? through([scene.meteoroid[index], point]) : "")).join("");
  const struts = scene.meteoroid.filter((_, index) => index % 2).map(([x, y, z]) => through([[x, y, z], [x, y, 0]]));
  const paths = [], bodies = [];
  for (const [name, path] of Object.entries(scene.planets)) {
    const [cx, cy] = project(path[0]), fill = COLOURS[name], size = scale * Math.hypot(...path[0]);
    if (size < 6) continue;
    paths.push(shape("path", { class: "planet-path", d: through(path), stroke: fill }));
    bodies.push(shape("circle", { cx, cy, r: name === "Earth" ? 4.5 : 3.5, fill, "data-name": name }));
    const right = cx >= width / 2;
    const place = { x: cx + (right ? 8 : -8), y: cy + 4, "text-anchor": right ? "start" : "end" };
    if (size > 45 || name === "Earth") bodies.push(shape("text", { ...place, fill }, name));
  }
  const barAu = 10 ** Math.floor(Math.log10(160 / scale));
  svg.replaceChildren(
    shape("path", { class: "struts", d: struts.join("") }),
    shape("path", { class: "meteoroid south", d: steps(([, , z]) => z < 0) }),
    ...paths,
    shape("circle", { class: "sun", cx: width / 2, cy: height / 2, r: clamp(scale / 18, 2.5, 7) }),
    shape("path", { class: "meteoroid", d: steps(([, , z]) => z >= 0) }),
    ...bodies,
    shape("path", { class: "bar", d: `M12,${height - 16}v4h${barAu * scale}v-4` }),
    shape("text", { class: "bar", x: 12, y: height - 22 }, `${barAu} au`),
  );
}

function show(box) {
  const scene = JSON.parse(box.querySelector("script").textContent), svg = box.querySelector("svg");
  // The long axis of the orbit lies across the screen at first.
  const [x, y] = scene.meteoroid[scene.meteoroid.length >> 1];
  const first = { turn: Math.PI - Math.atan2(y, x) + 0.35, tilt: FIRST_TILT, radius: scene.radius };
  let view = first, last = null;
  const change = (changes) => draw(svg, scene, (view = { ...view, ...changes }));
  const drag = (dx, dy) => change({ turn: view.turn + dx / 150, tilt: clamp(view.tilt - dy / 150, 0, Math.PI) });
  const buttons = {
    nearer: () => ({ radius: Math.max(view.radius / 1.6, 0.3) }),
    farther: () => ({ radius: Math.min(view.radius * 1.6, 60) }),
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

document.querySelectorAll(".solar-system").forEach(show);
