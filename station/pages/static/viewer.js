// A grey picture on a canvas, with zoom, pan and contrast. Positions are the image's own: x is the
// column and y the row, from the centre of the top-left pixel.

import { get } from "/common/server.js";

const CLICK_PX = 4;
const LARGEST_ZOOM = 64;

/** A picture from the server, as {width, height, grey}. */
export async function loadPicture(url) {
  const blob = await (await get(url)).blob();
  const bitmap = await createImageBitmap(blob, { colorSpaceConversion: "none" });
  const { width, height } = bitmap;
  const pen = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  pen.drawImage(bitmap, 0, 0);
  const { data } = pen.getImageData(0, 0, width, height);
  const grey = new Uint8Array(width * height);
  for (let i = 0; i < grey.length; i++) grey[i] = data[4 * i];
  return { width, height, grey };
}

export class Viewer {
  /** Draws over the picture, in screen pixels: see `toScreen`. */
  overlay = (pen) => {};
  onClick = (point, event) => {};
  onHover = (point) => {};
  /** If set, the left button draws: it is called with each point, and "start", "move" or "end". */
  onStroke = null;
  /** Screen pixels for each of the image's. */
  zoom = 1;
  levels = { black: 0, white: 255, gamma: 1 };
  picture = null;

  #corner = { x: 0, y: 0 };
  #shaded = null;
  #drag = null;
  #fingers = new Map();
  #fitted = true;
  #drawing = false;

  constructor(canvas) {
    this.canvas = canvas;
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    canvas.addEventListener("pointerdown", (event) => this.#press(event));
    canvas.addEventListener("pointermove", (event) => this.#move(event));
    canvas.addEventListener("pointerup", (event) => this.#release(event));
    canvas.addEventListener("pointercancel", () => {
      this.#dropDrag();
      this.#fingers.clear();
    });
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    new ResizeObserver(() => (this.#fitted ? this.fit() : this.redraw())).observe(canvas);
    canvas.viewer = this;
  }

  show(picture) {
    const first = !this.picture;
    this.picture = picture;
    this.setLevels({});
    if (first) this.fit();
  }

  setLevels(changes) {
    const { black, white, gamma } = Object.assign(this.levels, changes);
    if (!this.picture) return;
    const shades = Uint32Array.from({ length: 256 }, (_, value) => {
      const share = Math.min(Math.max((value - black) / Math.max(white - black, 1), 0), 1);
      return 0xff000000 + 0x010101 * Math.round(255 * share ** (1 / gamma));
    });
    const { width, height, grey } = this.picture;
    const image = new ImageData(width, height);
    const pixels = new Uint32Array(image.data.buffer);
    for (let i = 0; i < grey.length; i++) pixels[i] = shades[grey[i]];
    this.#shaded = new OffscreenCanvas(width, height);
    this.#shaded.getContext("2d").putImageData(image, 0, 0);
    this.redraw();
  }

  /** The pixel value that this share of the picture lies below. */
  quantile(share) {
    const counts = new Uint32Array(256);
    for (const value of this.picture.grey) counts[value]++;
    let left = share * this.picture.grey.length;
    return counts.findIndex((count) => (left -= count) <= 0);
  }

  fit() {
    if (!this.picture) return;
    const { width, height } = this.picture;
    this.zoom = this.#wholeZoom();
    this.centreOn({ x: (width - 1) / 2, y: (height - 1) / 2 });
    this.#fitted = true;
  }

  centreOn({ x, y }) {
    this.#place({ x, y }, this.#middle());
  }

  /** `at` is the place on the screen that stays still. */
  zoomBy(factor, at = this.#middle()) {
    if (!this.picture) return;
    if (this.zoom * factor <= this.#wholeZoom()) return this.fit();
    const point = this.toImage(at);
    this.zoom = Math.min(this.zoom * factor, LARGEST_ZOOM);
    this.#place(point, at);
  }

  toScreen({ x, y }) {
    return { x: this.#corner.x + (x + 0.5) * this.zoom, y: this.#corner.y + (y + 0.5) * this.zoom };
  }

  toImage({ x, y }) {
    return { x: (x - this.#corner.x) / this.zoom - 0.5, y: (y - this.#corner.y) / this.zoom - 0.5 };
  }

  redraw() {
    if (this.#drawing) return;
    this.#drawing = true;
    requestAnimationFrame(() => {
      this.#drawing = false;
      if (this.picture) this.#draw();
    });
  }

  #draw() {
    const { canvas, zoom } = this;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.imageSmoothingEnabled = zoom < 2;
    const { x, y } = this.#corner;
    pen.drawImage(this.#shaded, x, y, this.picture.width * zoom, this.picture.height * zoom);
    this.overlay(pen);
  }

  #wholeZoom() {
    const { clientWidth, clientHeight } = this.canvas;
    return Math.min(clientWidth / this.picture.width, clientHeight / this.picture.height);
  }

  #middle() {
    return { x: this.canvas.clientWidth / 2, y: this.canvas.clientHeight / 2 };
  }

  #place(point, at) {
    this.#corner = { x: at.x - (point.x + 0.5) * this.zoom, y: at.y - (point.y + 0.5) * this.zoom };
    this.#fitted = false;
    this.redraw();
  }

  #at(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    const { clientLeft, clientTop } = this.canvas;
    return { x: event.clientX - left - clientLeft, y: event.clientY - top - clientTop };
  }

  #wheel(event) {
    event.preventDefault();
    this.zoomBy(event.deltaY < 0 ? 1.25 : 0.8, this.#at(event));
  }

  #press(event) {
    if (!this.picture) return;
    const from = this.#at(event);
    if (event.pointerType === "touch") this.#fingers.set(event.pointerId, from);
    if (this.#fingers.size > 1) return this.#dropDrag();
    const stroke = event.button === 0 ? this.onStroke : null;
    this.#drag = { from, to: from, held: this.toImage(from), stroke, moved: false };
    this.canvas.setPointerCapture(event.pointerId);
    stroke?.(this.#drag.held, "start");
  }

  #move(event) {
    if (!this.picture) return;
    const at = this.#at(event);
    if (this.#fingers.has(event.pointerId)) this.#moveFinger(event.pointerId, at);
    const drag = this.#drag;
    if (drag) drag.to = at;
    if (drag?.stroke) drag.stroke(this.toImage(at), "move");
    else if (drag) {
      drag.moved ||= Math.hypot(at.x - drag.from.x, at.y - drag.from.y) > CLICK_PX;
      if (drag.moved) this.#place(drag.held, at);
    }
    this.onHover(this.toImage(at));
  }

  /** Two fingers zoom, and carry the picture with them. */
  #moveFinger(id, at) {
    const before = this.#fingers.get(id);
    const other = [...this.#fingers].find(([each]) => each !== id)?.[1];
    this.#fingers.set(id, at);
    if (!other) return;
    const apart = ({ x, y }) => Math.max(Math.hypot(x - other.x, y - other.y), 1);
    const between = ({ x, y }) => ({ x: (x + other.x) / 2, y: (y + other.y) / 2 });
    this.#place(this.toImage(between(before)), between(at));
    this.zoomBy(apart(at) / apart(before), between(at));
  }

  /** For a drag that is cut short. A stroke ends where it has come to. */
  #dropDrag() {
    const drag = this.#drag;
    this.#drag = null;
    drag?.stroke?.(this.toImage(drag.to), "end");
  }

  #release(event) {
    this.#fingers.delete(event.pointerId);
    const drag = this.#drag;
    this.#drag = null;
    if (drag?.stroke) drag.stroke(this.toImage(this.#at(event)), "end");
    else if (drag && !drag.moved) this.onClick(drag.held, event);
  }
}
