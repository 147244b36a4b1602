import { element } from "../lib/dom.js";
import { input } from "./fields.js";
import { writeValue } from "./text.js";

/**
 * From zero to a round number of about twice the value, in round steps.
 * @param {HTMLInputElement} range
 * @param {unknown} value
 */
function fit(range, value) {
  range.hidden = typeof value !== "number";
  if (typeof value !== "number") return;
  const twice = 2 * Math.abs(value) || 1;
  const exponent = Math.floor(Math.log10(twice));
  const reach = `${Math.ceil(twice / 10 ** exponent - 1e-9)}e${exponent}`;
  range.min = value < 0 ? `-${reach}` : "0";
  range.max = value < 0 ? "0" : reach;
  range.step = `1e${exponent - 2}`;
  range.value = String(value);
}

/**
 * A slider and a box for the same field. Typing a number gives the slider a range around it.
 * @param {import("./editor.js").Editor} editor
 * @param {import("../types.js").Path} path
 * @param {string} name
 */
export function slider(editor, path, name) {
  const box = input(editor, path, { name, required: true });
  const range = element("input", { type: "range", "aria-label": name });
  fit(range, editor.get(path));
  box.addEventListener("input", () => fit(range, editor.get(path)));
  range.addEventListener("input", () => {
    box.value = writeValue(range.valueAsNumber);
    editor.set(path, range.valueAsNumber, "moved");
  });
  return element("div", { class: "slider" }, range, box);
}
