// Painted pixels. They travel as runs: [row, first column, last column].

export class Paint {
  #last = null;

  constructor({ width, height }, runs) {
    Object.assign(this, { width, height, pixels: new Uint8Array(width * height) });
    for (const [y, first, last] of runs) this.pixels.fill(1, y * width + first, y * width + last + 1);
  }

  /** Drag a round brush to a point. A radius of 1 covers a single pixel. */
  stroke(to, radius, value) {
    const from = this.#last ?? to;
    const steps = Math.ceil(Math.hypot(to.x - from.x, to.y - from.y)) || 1;
    for (let i = 1; i <= steps; i++) {
      const between = (name) => Math.round(from[name] + ((to[name] - from[name]) * i) / steps);
      this.#dab(between("x"), between("y"), radius - 0.5, value);
    }
    this.#last = to;
  }

  #dab(x, y, reach, value) {
    for (let row = Math.max(Math.ceil(y - reach), 0); row <= Math.min(y + reach, this.height - 1); row++) {
      const half = Math.floor(Math.sqrt(reach ** 2 - (row - y) ** 2));
      const first = Math.max(x - half, 0);
      const last = Math.min(x + half, this.width - 1);
      if (first <= last) this.pixels.fill(value, row * this.width + first, row * this.width + last + 1);
    }
  }

  runs() {
    const runs = [];
    for (let y = 0; y < this.height; y++) {
      const row = this.pixels.subarray(y * this.width, (y + 1) * this.width);
      for (let first = row.indexOf(1); first >= 0; ) {
        const gap = row.indexOf(0, first);
        const end = gap < 0 ? this.width : gap;
        runs.push([y, first, end - 1]);
        first = row.indexOf(1, end);
      }
    }
    return runs;
  }
}
