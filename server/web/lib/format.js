/**
 * A number for reading; a dash where there is none.
 * @param {unknown} value
 * @param {number} [digits]
 */
export function short(value, digits = 4) {
  if (typeof value !== "number" || !Number.isFinite(value)) return "–";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const plain = size === 0 || (size >= 1e-3 && size < 1e6);
  return plain ? String(rounded) : rounded.toExponential().replace("e+", "e");
}

/**
 * For a column of errors, which are compared by their exponents.
 * @param {number | null | undefined} value
 */
export const scientific = (value) =>
  value ? value.toExponential(2).replace("e+", "e") : short(value);

/** @param {number | undefined} value */
export const count = (value) => value?.toLocaleString("en-US") ?? "–";

/** @param {number | undefined} seconds */
export function duration(seconds) {
  if (seconds === undefined) return "–";
  if (seconds >= 1) return `${short(seconds, 3)} s`;
  return seconds >= 1e-3 ? `${short(seconds * 1e3, 3)} ms` : `${short(seconds * 1e6, 3)} µs`;
}
