// The mask as a red layer of the picture's size, painted from a list of steps.

const RED = [255, 70, 70];

/** A step that replaces all: a mask from the server, where black hides the sky. */
export function wholeMask({ width, height, grey }) {
  const image = new ImageData(width, height);
  grey.forEach((value, i) => value || image.data.set([...RED, 255], 4 * i));
  return { image };
}

export class MaskLayer {
  constructor({ width, height }) {
    this.canvas = new OffscreenCanvas(width, height);
    this.pen = this.canvas.getContext("2d", { willReadFrequently: true });
    // Image positions count from the centre of a pixel.
    this.pen.translate(0.5, 0.5);
    this.pen.fillStyle = this.pen.strokeStyle = `rgb(${RED})`;
    this.pen.lineCap = this.pen.lineJoin = "round";
  }

  /** A whole `image`, a brush stroke of `points` and a `width`, or else a polygon. */
  paint({ image, points, width, erase }) {
    const { pen } = this;
    if (image) return pen.putImageData(image, 0, 0);
    pen.globalCompositeOperation = erase ? "destination-out" : "source-over";
    pen.beginPath();
    if (width) pen.moveTo(points[0].x - 0.01, points[0].y);
    for (const { x, y } of points) pen.lineTo(x, y);
    if (!width) return pen.fill();
    pen.lineWidth = width;
    pen.stroke();
  }

  /** The lengths of the runs of pixels, row by row: usable ones first, then hidden, in turn. */
  runs() {
    const { data } = this.pen.getImageData(0, 0, this.canvas.width, this.canvas.height);
    const runs = [0];
    for (let i = 3; i < data.length; i += 4) {
      const isHidden = data[i] >= 128;
      const runIsHidden = runs.length % 2 === 0;
      if (isHidden !== runIsHidden) runs.push(0);
      runs[runs.length - 1]++;
    }
    return runs;
  }

  hiddenShare() {
    const hidden = this.runs().reduce((sum, run, n) => sum + (n % 2) * run, 0);
    return hidden / (this.canvas.width * this.canvas.height);
  }
}
