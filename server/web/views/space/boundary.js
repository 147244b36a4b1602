import { menu } from "../../lib/dom.js";
import { keysOf } from "../../lib/paths.js";
import { field, group, hint, labelled, row, section } from "../../form/fields.js";

/** @import { Editor } from "../../form/editor.js" */

/** @type {import("../../types.js").Option[]} */
const KINDS = [
  ["", "Closed"],
  ["flux", "Inward flux"],
  ["value", "Fixed value"],
  ["robin", "Exchange"],
];

/** @type {Record<string, object>} */
const NEW_CONDITIONS = {
  flux: { flux: 0 },
  value: { value: 0 },
  robin: { robin: { coefficient: 1, ambient: 0 } },
};

/**
 * @param {Editor} editor
 * @param {string} species
 * @param {string} side
 */
function endRow(editor, species, side) {
  const path = ["boundary", species, side];
  const [kind = ""] = keysOf(editor.get(path));
  const choose = (/** @type {string} */ chosen) =>
    editor.set(path, structuredClone(NEW_CONDITIONS[chosen]), "reshaped");
  const box = (/** @type {string} */ label, /** @type {string[]} */ ...keys) =>
    field(editor, [...path, ...keys], label, { required: true });
  return row(
    labelled(`${species}, ${side} end`, menu(KINDS, kind, choose)),
    kind === "flux" && box("Flux", "flux"),
    kind === "value" && box("Value", "value"),
    kind === "robin" && box("Coefficient", "robin", "coefficient"),
    kind === "robin" && box("Ambient", "robin", "ambient"),
  );
}

/**
 * @param {Editor} editor
 * @param {string[]} species
 */
export const boundarySection = (editor, species) =>
  section("Boundaries", [
    ...species.map((name) => group(endRow(editor, name, "left"), endRow(editor, name, "right"))),
    hint("Numbers, or expressions in t. An exchange lets in coefficient × (ambient − u)."),
  ]);
