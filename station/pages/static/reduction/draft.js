// The picks being made, with their history. A pick's `at` is its frame on the reel of blocks.

export class Draft {
  #undone = [];
  #done = [];
  #saved;

  constructor(blocks, picks) {
    this.blocks = blocks;
    this.picks = this.#saved = picks;
  }

  get changed() { return this.picks !== this.#saved; }
  get canUndo() { return this.#done.length > 0; }
  get canRedo() { return this.#undone.length > 0; }

  markSaved(picks) { this.#saved = picks; }

  at({ block, frame }) {
    return this.blocks.find(({ id }) => id === block).offset + frame;
  }

  /** The block that has this frame of the reel; none in a gap between blocks. */
  blockAt(at) {
    return this.blocks.find(({ offset, frames }) => offset <= at && at < offset + frames);
  }

  /** Those of `items` (picks or readings) that are of a fragment, in time order. */
  track(fragment, items = this.picks) {
    const own = items.filter((item) => item.fragment === fragment);
    return own.sort((a, b) => this.at(a) - this.at(b));
  }

  find(fragment, at, items = this.picks) {
    return items.find((item) => item.fragment === fragment && this.at(item) === at);
  }

  /** Put a pick, or with none nothing, in a fragment's frame. */
  put(fragment, at, pick) {
    const old = this.find(fragment, at);
    if (!old && !pick) return;
    this.#done.push({ picks: this.picks, fragment, at });
    this.#undone = [];
    this.picks = this.picks.filter((each) => each !== old).concat(pick ?? []);
  }

  /** Both return the fragment and frame that they changed, if any. */
  undo() { return this.#travel(this.#done, this.#undone); }
  redo() { return this.#travel(this.#undone, this.#done); }

  #travel(from, to) {
    const step = from.pop();
    if (!step) return null;
    to.push({ ...step, picks: this.picks });
    this.picks = step.picks;
    return step;
  }

  /** Where a fragment should be in a frame, by the line through its nearest picks. */
  expected(fragment, at) {
    const since = (pick) => this.at(pick) - at;
    const near = this.track(fragment).sort((a, b) => Math.abs(since(a)) - Math.abs(since(b))).slice(0, 4);
    if (!near.length) return null;
    if (near.length === 1 || !since(near[0])) return { x: near[0].x_px, y: near[0].y_px };
    const mean = (value) => near.reduce((sum, pick) => sum + value(pick), 0) / near.length;
    const middle = mean(since);
    const spread = mean((pick) => (since(pick) - middle) ** 2);
    const along = (name) => mean((pick) => pick[name] * (1 - (middle * (since(pick) - middle)) / spread));
    return { x: along("x_px"), y: along("y_px") };
  }
}
