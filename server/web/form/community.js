import { element } from "../lib/dom.js";
import { itemsOf, setAt } from "../lib/paths.js";
import { adder, hint, input, remover, row } from "./fields.js";
import { entryName } from "./names.js";
import { freshName, removeEverywhere, speciesOf } from "./problem.js";

/** @import { Editor } from "./editor.js" */

/** A larger matrix has too many boxes. Its fields are then listed with the other fields. */
const MOST_SPECIES = 20;

export const NEW_COMMUNITY = {
  model: {
    species: ["grass", "hare", "lynx"],
    growth: [1, -0.2, -0.2],
    interactions: [
      [-0.1, -0.4, 0],
      [0.2, 0, -0.4],
      [0, 0.2, 0],
    ],
  },
  initial: { grass: 5, hare: 2, lynx: 1 },
  t_span: [0, 60],
};

/** @param {Editor} editor */
function addSpecies({ request, catalogue }) {
  const { model } = request;
  const name = freshName(request, catalogue, "u");
  const zeros = model.species.map(() => 0);
  model.species.push(name);
  model.growth = [...itemsOf(model.growth), 1];
  model.interactions = [
    ...itemsOf(model.interactions).map((line) => [...itemsOf(line), 0]),
    [...zeros, -1],
  ];
  setAt(request, ["initial", name], 0.5);
}

/**
 * @param {import("../types.js").Request} request
 * @param {number} index
 */
function removeSpecies(request, index) {
  const { species, growth, interactions } = request.model;
  removeEverywhere(request, species[index]);
  for (const list of [species, growth, interactions, ...itemsOf(interactions)]) {
    itemsOf(list).splice(index, 1);
  }
}

/** @param {Editor} editor */
export function communityRows(editor) {
  const species = speciesOf(editor.request, editor.catalogue);
  if (species.length > MOST_SPECIES) return [hint("This large matrix is under Other fields.")];
  editor.shown.add("/model/species");

  const cell = (/** @type {(string | number)[]} */ path, /** @type {string} */ name) =>
    element("td", {}, input(editor, ["model", ...path], { name, required: true }));
  const lines = species.map((name, i) =>
    element(
      "tr",
      {},
      element("td", {}, entryName(editor, name)),
      cell(["growth", i], `Growth of ${name}`),
      ...species.map((other, j) => cell(["interactions", i, j], `Effect of ${other} on ${name}`)),
      element(
        "td",
        {},
        remover(name, () => editor.reshape((request) => removeSpecies(request, i))),
      ),
    ),
  );
  const heads = ["species", "growth", ...species].map((text) =>
    element("th", { scope: "col" }, text),
  );
  const table = element("table", { class: "matrix" }, element("tr", {}, ...heads), ...lines);
  return [
    row(element("div", { class: "scroller" }, table)),
    row(adder("Add species", () => editor.reshape(() => addSpecies(editor)))),
    hint(
      "A species grows per head at its own rate, plus each column's effect times that population.",
    ),
  ];
}
