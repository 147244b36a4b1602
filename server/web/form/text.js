// Between what is typed and what is sent. Text that is no number goes as it is, for the server to
// take as an expression or to refuse with its reason.
import { isObject } from "../lib/paths.js";

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const BOX_CHARACTERS = 7;

/** @param {string} text */
function readNumber(text) {
  const trimmed = text.trim();
  const value = Number(trimmed);
  const losesDigits = /^\d+$/.test(trimmed) && !Number.isSafeInteger(value);
  return DECIMAL.test(trimmed) && Number.isFinite(value) && !losesDigits ? value : text;
}

/**
 * A number, an expression, values by name ("x: 1, y: 2"), or JSON.
 * @param {string} text
 * @returns {unknown}
 */
export function readValue(text) {
  if (/^\s*([[{]|(true|false)\s*$)/.test(text)) {
    try {
      return JSON.parse(text);
    } catch {
      return text;
    }
  }
  const pairs = text.split(",").map((pair) => pair.split(":"));
  if (pairs.some((pair) => pair.length !== 2)) return readNumber(text);
  return Object.fromEntries(pairs.map(([name, value]) => [name.trim(), readNumber(value)]));
}

/**
 * The end of a longer number is out of sight in the narrowest box, where 1e12 would read as 1e7.
 * @param {number} value
 */
function writeNumber(value) {
  const [plain, scientific] = [String(value), value.toExponential().replace("e+", "e")];
  return plain.length > BOX_CHARACTERS && scientific.length < plain.length ? scientific : plain;
}

/** @param {unknown} value */
export function writeValue(value) {
  if (typeof value === "number") return writeNumber(value);
  if (value === undefined) return "";
  if (typeof value === "string") return value;
  const entries = isObject(value) ? Object.entries(value) : [];
  const byName = entries.length > 0 && entries.every(([, item]) => typeof item === "number");
  return byName ? entries.map((entry) => entry.join(": ")).join(", ") : JSON.stringify(value);
}

/** @typedef {{read: (text: string) => unknown, write: (value: unknown) => string}} Notation */

/** @satisfies {Record<string, Notation>} */
export const NOTATIONS = {
  value: { read: readValue, write: writeValue },
  text: { read: (text) => text, write: writeValue },
  list: {
    read: (text) =>
      text
        .split(/[\s,;]+/)
        .filter(Boolean)
        .map(readNumber),
    write: (value) => (Array.isArray(value) ? value.map(writeValue).join(", ") : writeValue(value)),
  },
};
