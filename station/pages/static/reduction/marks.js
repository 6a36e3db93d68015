// What is drawn over the frame, and the timeline under it.

const COLOURS = ["#ff6b6b", "#6cb8ff", "#ffc861", "#d59bff", "#4fe0d8", "#ff9bd0", "#c6e86b", "#ffa15e", "#b0b8ff"];

export const colourOf = (fragment) => COLOURS[fragment - 1];

export function drawMarks(pen, viewer, state) {
  const { draft, at, fragment, pointer } = state;
  const corner = (x, y) => Object.values(viewer.toScreen({ x: x - 0.5, y: y - 0.5 }));
  const ring = (point, radius) => {
    const { x, y } = viewer.toScreen(point);
    pen.beginPath();
    pen.arc(x, y, radius * viewer.zoom, 0, 2 * Math.PI);
    pen.stroke();
  };
  const block = draft.blockAt(at);
  pen.strokeStyle = "#6cb8ff80";
  for (const [frame, x, y, side] of block.cutouts) {
    if (frame === Math.floor(at - block.offset)) pen.strokeRect(...corner(x, y), side * viewer.zoom, side * viewer.zoom);
  }
  pen.fillStyle = "#20c07055";
  pen.beginPath();
  for (const [y, first, last] of state.paint?.runs() ?? draft.find(fragment, at, state.readings)?.pixels ?? []) {
    pen.rect(...corner(first, y), (last - first + 1) * viewer.zoom, viewer.zoom);
  }
  pen.fill();
  for (const pick of draft.picks) {
    const point = { x: pick.x_px, y: pick.y_px };
    const now = draft.at(pick) === at;
    pen.strokeStyle = colourOf(pick.fragment);
    cross(pen, viewer.toScreen(point), now ? 9 : 3);
    if (now && pick.fragment === fragment && !pick.painted) ring(point, pick.radius_px);
  }
  const expected = draft.find(fragment, at) ? null : draft.expected(fragment, at);
  pen.strokeStyle = colourOf(fragment);
  pen.setLineDash([3, 4]);
  if (expected) ring(expected, state.radii.aperture);
  pen.setLineDash([]);
  pen.strokeStyle = "#ffd93b";
  if (pointer) ring(pointer, state.radii[state.circle]);
}

function cross(pen, { x, y }, arm) {
  pen.beginPath();
  pen.moveTo(x - arm, y);
  pen.lineTo(x + arm, y);
  pen.moveTo(x, y - arm);
  pen.lineTo(x, y + arm);
  pen.stroke();
}

export function drawTimeline(canvas, { draft, at, first, end }) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  const each = width / (end - first);
  const bar = (colour, frame, top, tall, wide = Math.max(each, 1)) => {
    pen.fillStyle = colour;
    pen.fillRect((frame - first) * each, top, wide, tall);
  };
  const most = Math.max(30, ...draft.blocks.flatMap((block) => block.activity));
  for (const { offset, activity } of draft.blocks) {
    activity.forEach((count, frame) => {
      bar("#7d8ea5", offset + frame, height - 8, (-(height - 12) * Math.log1p(count)) / Math.log1p(most));
    });
    if (offset > first) bar("#4a5a70", offset, 0, height, 1);
  }
  for (const pick of draft.picks) bar(colourOf(pick.fragment), draft.at(pick), height - 6, 4);
  bar("#ffd93b", at, 0, height, 2);
}
