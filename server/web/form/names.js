// The controls that rename or remove a species, a definition or a parameter throughout a request.
import { nameInput, remover } from "./fields.js";
import { namesInUse, removeEverywhere, renameEverywhere } from "./problem.js";

/** @import { Editor } from "./editor.js" */

/**
 * @param {Editor} editor
 * @param {string} name
 */
export const entryName = (editor, name) =>
  nameInput(name, namesInUse(editor.request, editor.catalogue), (wanted) =>
    editor.reshape((request) => renameEverywhere(request, name, wanted)),
  );

/**
 * @param {Editor} editor
 * @param {string} name
 */
export const entryRemover = (editor, name) =>
  remover(name, () => editor.reshape((request) => removeEverywhere(request, name)));
