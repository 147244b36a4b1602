import { setAt } from "../lib/paths.js";
import { Frames } from "./frames.js";
import { Rows } from "./rows.js";

const TABLES = new Set(["data", "abs_error", "rel_error", "residual"]);
const BETWEEN_VALUES = ", :\n\r\t";
const AFTER_SCALAR = ",]} \n\r\t";

/**
 * What collects a long value piece by piece; undefined for a value that is parsed whole.
 * @param {string | undefined} key undefined for an item of a list
 * @param {string | undefined} parentKey
 * @param {string} first its first character
 * @param {number} depth 1 for a field of the answer itself
 */
function collectorFor(key, parentKey, first, depth) {
  if (first === "{") return key === "reference" || parentKey === "results" ? {} : undefined;
  if (first !== "[" || key === undefined) return undefined;
  if (TABLES.has(key)) return new Rows(depth === 1);
  if (key === "frames") return new Frames();
  return key === "results" || key === "events" ? [] : undefined;
}

/**
 * Parses a JSON answer as it arrives. Unlike NDJSON, that format carries the events, the warnings
 * and the statistics too.
 */
export class AnswerParser {
  /** @type {import("../types.js").Answer} What has arrived so far. */
  answer = {};
  complete = false;

  /** @type {{target: any, isList: boolean, key?: string, nextKey?: string}[]} */
  #open = [];
  /** @type {{text: string, depth: number, inString: boolean, escaped: boolean} | undefined} */
  #value;

  /** @param {string} text the next piece, cut anywhere */
  feed(text) {
    for (let at = 0; at < text.length;) {
      if (!this.#value && this.#takePunctuation(text[at])) at++;
      else at = this.#scanValue(text, at);
    }
  }

  /** @param {string} character */
  #takePunctuation(character) {
    if (BETWEEN_VALUES.includes(character)) return true;
    const parent = this.#open.at(-1);
    if (!parent) {
      if (character !== "{") throw new SyntaxError("The answer is not a JSON object.");
      this.#open.push({ target: this.answer, isList: false });
    } else if (character === "]" || character === "}") {
      this.#open.pop();
      this.complete = this.#open.length === 0;
    } else {
      const key = parent.nextKey;
      const target = collectorFor(key, parent.key, character, this.#open.length);
      if (!target) return false;
      this.#deliver(target);
      this.#open.push({ target, isList: character === "[", key });
    }
    return true;
  }

  /**
   * Reads on to the end of a key or a value, or of the text, and returns that position.
   * @param {string} text
   * @param {number} start
   */
  #scanValue(text, start) {
    const value = (this.#value ??= { text: "", depth: 0, inString: false, escaped: false });
    let at = start;
    let ended = false;
    for (; at < text.length && !ended; at++) {
      const character = text[at];
      if (value.inString) {
        value.inString = value.escaped || character !== '"';
        value.escaped = !value.escaped && character === "\\";
        ended = !value.inString && value.depth === 0;
      } else if (value.depth === 0 && AFTER_SCALAR.includes(character)) {
        ended = true;
        break;
      } else if (character === '"') value.inString = true;
      else if (character === "[" || character === "{") value.depth++;
      else if (character === "]" || character === "}") ended = --value.depth === 0;
    }
    value.text += text.slice(start, at);
    if (ended) {
      this.#value = undefined;
      this.#deliver(JSON.parse(value.text));
    }
    return at;
  }

  /** @param {any} value */
  #deliver(value) {
    const parent = this.#open[this.#open.length - 1];
    if (parent.isList) {
      parent.target.push(value);
    } else if (parent.nextKey === undefined) {
      parent.nextKey = value;
    } else {
      setAt(parent.target, [parent.nextKey], value);
      parent.nextKey = undefined;
    }
  }
}
