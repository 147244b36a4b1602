import { menu, plainOptions } from "../lib/dom.js";
import { keysOf, removeAt, setAt } from "../lib/paths.js";
import { choice, field, hint, input, labelled, row, section } from "./fields.js";
import { findNamed } from "./problem.js";
import { writeValue } from "./text.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Path } from "../types.js" */
/** @import { Editor } from "./editor.js" */

/**
 * A method's menu, and the options that /methods lists for it.
 * @param {Editor} editor
 * @param {Path} path
 * @param {Child[]} beside what shares the menu's row
 */
export function methodRows(editor, path, ...beside) {
  const { methods } = editor.catalogue;
  const given = editor.get([...path, "name"]) ?? "auto";
  const method = findNamed(methods, given);
  const choose = (/** @type {string} */ name) =>
    editor.reshape((request) => {
      setAt(request, [...path, "name"], name);
      // A tolerance or a step means the same to every method that takes it; a degree does not.
      const taken = findNamed(methods, name)?.options.map((option) => option.name) ?? [];
      const kept = ["name", "label", ...taken.filter((option) => option !== "degree")];
      for (const key of keysOf(editor.get(path))) {
        if (!kept.includes(key)) removeAt(request, [...path, key]);
      }
    });
  const names = plainOptions(methods.map(({ name }) => name));
  const control = menu(names, method?.name ?? writeValue(given), choose);

  const options = (method?.options ?? []).map(({ name, summary, choices, default: fallback }) => {
    const placeholder = writeValue(editor.get([name]) ?? fallback ?? "automatic");
    const box = choices
      ? choice(editor, [...path, name], plainOptions(choices), placeholder)
      : input(editor, [...path, name], { placeholder });
    return labelled(name, box, summary);
  });
  return [
    row(labelled("Method", editor.bind(control, [...path, "name"])), ...beside),
    row(...options),
    method && hint(method.summary),
  ];
}

/** @param {Editor} editor */
export const timeoutField = (editor) =>
  field(editor, ["timeout"], "Time limit in seconds", { placeholder: "the server's" });

/**
 * @param {Editor} editor
 * @param {Child[]} more
 */
export const methodSection = (editor, ...more) =>
  section("Method", [...methodRows(editor, ["method"], timeoutField(editor)), ...more]);
