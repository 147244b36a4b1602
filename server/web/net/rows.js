/** @import { Row } from "../types.js" */

/** Enough for a few to each pixel of a wide chart. */
const SOME_ROWS = 4000;
/** What Chart.js draws without a noticeable pause. */
const MOST_VALUES = 100000;
const MOST_ROWS = 25000;
/** Each column can claim two rows of a bucket, so only so many have their peaks kept. */
const WATCHED_COLUMNS = 16;

/**
 * A table in bounded memory. Once full it keeps, of each bucket of consecutive rows, the first
 * and those with a column's least or greatest value, so that no spike vanishes from a chart.
 */
export class Rows {
  /** @type {Row[]} */
  kept = [];
  /** How many have arrived. */
  count = 0;
  /** @type {Map<string, {count: number, first: Row}>} A sweep's statuses, by their first word. */
  statuses = new Map();
  /** @type {number[]} Where each kept row stood among all. */
  #places = [];

  #room = SOME_ROWS;
  #alone;

  /** @param {boolean} [alone] whether it is the only table of its answer, and so may be longer */
  constructor(alone = false) {
    this.#alone = alone;
  }

  get thinned() {
    return this.kept.length < this.count;
  }

  /** @param {Row} row */
  push(row) {
    if (this.count === 0 && this.#alone) {
      this.#room = Math.max(SOME_ROWS, Math.min(MOST_ROWS, Math.floor(MOST_VALUES / row.length)));
    }
    if (this.kept.length === this.#room) this.#thin(Math.min(row.length, WATCHED_COLUMNS));
    this.kept.push(row);
    this.#places.push(this.count++);

    const last = row[row.length - 1];
    if (typeof last !== "string") return;
    const [kind] = last.split(":", 1);
    const tally = this.statuses.get(kind) ?? { count: 0, first: row };
    tally.count++;
    this.statuses.set(kind, tally);
  }

  /** @param {number} columns */
  #thin(columns) {
    const buckets = this.#room / 2 / (2 * columns);
    // A power of two, so that each bucket is a union of earlier ones.
    const size = 2 ** Math.ceil(Math.log2(this.count / buckets));
    const keep = new Uint8Array(this.#room);
    for (let start = 0, end = 0; start < this.#room; start = end) {
      const limit = (Math.floor(this.#places[start] / size) + 1) * size;
      while (end < this.#room && this.#places[end] < limit) end++;
      keep[start] = 1;
      for (let column = 0; column < columns; column++) {
        for (const index of this.#extremes(start, end, column)) keep[index] = 1;
      }
    }
    this.kept = this.kept.filter((_, index) => keep[index]);
    this.#places = this.#places.filter((_, index) => keep[index]);
  }

  /**
   * @param {number} start
   * @param {number} end
   * @param {number} column
   */
  #extremes(start, end, column) {
    let [least, greatest, low, high] = [start, start, Infinity, -Infinity];
    for (let index = start; index < end; index++) {
      const value = this.kept[index][column];
      if (typeof value !== "number") continue;
      if (value < low) [low, least] = [value, index];
      if (value > high) [high, greatest] = [value, index];
    }
    return [least, greatest];
  }
}
