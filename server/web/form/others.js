// What no other section shows: fields without a control of their own, and the request as a whole.
import { element } from "../lib/dom.js";
import { isObject, pointerOf } from "../lib/paths.js";
import { field, hint, remover, row, section } from "./fields.js";
import { normalize } from "./problem.js";

/** @import { Path } from "../types.js" */
/** @import { Editor } from "./editor.js" */

/**
 * @param {Set<string>} shown
 * @param {unknown} value
 * @param {Path} path
 * @returns {Path[]}
 */
function unshown(shown, value, path) {
  const pointer = pointerOf(path);
  if (value === null || shown.has(pointer)) return [];
  if (isObject(value)) {
    return Object.entries(value).flatMap(([key, item]) => unshown(shown, item, [...path, key]));
  }
  if (!Array.isArray(value)) return [path];
  if (value.length > 0 && ![...shown].some((other) => other.startsWith(`${pointer}/`)))
    return [path];
  return value.flatMap((item, index) => unshown(shown, item, [...path, index]));
}

/** @param {Editor} editor whose other sections have been built */
export function otherSections(editor) {
  const rows = unshown(editor.shown, editor.request, []).map((path) => {
    const name = path.join(".");
    const remove = () => editor.set(path, undefined, "reshaped");
    return row(field(editor, path, name, { required: true }), remover(name, remove));
  });
  return rows.length > 0 ? [section("Other fields", rows)] : [];
}

/**
 * @param {Editor} editor
 * @returns {{section: HTMLElement, refresh: () => void}}
 */
export function jsonSection(editor) {
  const area = element("textarea", {
    rows: 14,
    spellcheck: "false",
    "aria-label": "Request as JSON",
  });
  const refresh = () => {
    area.value = JSON.stringify(editor.request, null, 2);
    area.setCustomValidity("");
  };
  area.addEventListener("input", () => area.setCustomValidity(""));
  const apply = () => {
    try {
      const typed = JSON.parse(area.value);
      if (!isObject(typed)) throw new SyntaxError("A request is a JSON object.");
      editor.reshape((request) => {
        for (const key of Object.keys(request)) delete request[key];
        Object.defineProperties(request, Object.getOwnPropertyDescriptors(typed));
        normalize(editor.view, request, editor.catalogue);
      });
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      area.setCustomValidity(error.message);
      area.reportValidity();
    }
  };
  // The form is rebuilt, which must wait until the focus has moved on.
  area.addEventListener("change", () => setTimeout(apply));
  refresh();
  return {
    section: section(
      "Request as JSON",
      [row(area), hint("An edit takes effect when you leave the box.")],
      false,
    ),
    refresh,
  };
}
