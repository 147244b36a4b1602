// The three ways to say which cases a sweep runs: a grid, random draws, or a list.
import { element, menu, plainOptions } from "../../lib/dom.js";
import { getAt, itemsOf, keysOf, removeAt, renameAt, setAt } from "../../lib/paths.js";
import {
  adder,
  choice,
  field,
  group,
  input,
  labelled,
  remover,
  row,
  section,
} from "../../form/fields.js";
import { speciesOf } from "../../form/problem.js";

/** @import { Editor } from "../../form/editor.js" */
/** @import { Option, Path, Request } from "../../types.js" */

/** @type {Option[]} */
const DESIGNS = [
  ["grid", "Every combination"],
  ["random", "Random draws"],
  ["list", "A list"],
];
/** @type {Record<string, string[]>} */
const DISTRIBUTIONS = {
  uniform: ["Low", "High"],
  normal: ["Mean", "Deviation"],
  lognormal: ["Mean of log", "Deviation of log"],
};
/** A longer list has too many boxes, and is shown with the other fields. */
const MOST_LISTED = 100;

/** @param {number} value */
const tidy = (value) => Number(value.toPrecision(6));

/**
 * Values of one kind around the present value of a parameter or a species.
 * @param {Request} request
 * @param {string} name
 * @param {string} kind
 */
function valuesAround(request, name, kind) {
  const base =
    Number(getAt(request, ["parameters", name]) ?? getAt(request, ["initial", name])) || 1;
  const times = (/** @type {number[]} */ ...factors) =>
    factors.map((factor) => tidy(base * factor)).sort((a, b) => a - b);
  const [from, to] = times(0.5, 1.5);
  /** @type {Record<string, unknown>} */
  const kinds = {
    range: { from, to, count: 21 },
    list: times(0.5, 1, 1.5),
    uniform: { uniform: times(0.9, 1.1) },
    normal: { normal: [base, tidy(Math.abs(base) / 20)] },
    lognormal: { lognormal: [tidy(Math.log(Math.abs(base))), 0.1] },
  };
  return kinds[kind];
}

/** @param {Request} request */
function designOf({ cases, samples, vary }) {
  if (cases) return "list";
  const drawn = keysOf(vary).some((name) => Object.hasOwn(DISTRIBUTIONS, keysOf(vary[name])[0]));
  return samples || drawn ? "random" : "grid";
}

/**
 * @param {Request} request
 * @param {string} design
 * @param {string[]} names
 */
export function redesign(request, design, names) {
  for (const key of ["vary", "cases", "samples", "seed"]) delete request[key];
  if (design === "random") Object.assign(request, { samples: 200, seed: 1 });
  for (const name of names) addName(request, design, name);
}

/**
 * @param {Request} request
 * @param {string} design
 * @param {string} name
 */
function addName(request, design, name) {
  if (design !== "list") {
    setAt(
      request,
      ["vary", name],
      valuesAround(request, name, design === "grid" ? "range" : "uniform"),
    );
    return;
  }
  const values = itemsOf(valuesAround(request, name, "list"));
  request.cases ??= values.map(() => ({}));
  itemsOf(request.cases).forEach((_, i) =>
    setAt(request, ["cases", i, name], values[i % values.length]),
  );
}

/**
 * @param {Editor} editor
 * @param {Path} path
 * @param {string} kind
 */
function valueFields(editor, path, kind) {
  const required = { required: true };
  if (kind === "list") return [field(editor, path, "Values", { notation: "list", ...required })];
  if (kind !== "range")
    return DISTRIBUTIONS[kind].map((label, i) =>
      field(editor, [...path, kind, i], label, required),
    );
  return [
    field(editor, [...path, "from"], "From", required),
    field(editor, [...path, "to"], "To", required),
    field(editor, [...path, "count"], "Count", required),
    labelled(
      "Spacing",
      choice(editor, [...path, "scale"], plainOptions(["linear", "log"]), "linear"),
    ),
  ];
}

/**
 * @param {Editor} editor
 * @param {string} name
 * @param {string[]} unused
 * @param {boolean} random
 */
function variedGroup(editor, name, unused, random) {
  const path = ["vary", name];
  const keys = keysOf(editor.get(path));
  const kind =
    keys.find((key) => Object.hasOwn(DISTRIBUTIONS, key)) ?? (keys.length > 0 ? "range" : "list");
  const replace = (/** @type {string} */ other, /** @type {string} */ otherKind) =>
    editor.reshape((request) => {
      renameAt(request, ["vary"], name, other);
      setAt(request, ["vary", other], valuesAround(request, other, otherKind));
    });
  const kinds = plainOptions(random ? Object.keys(DISTRIBUTIONS) : ["range", "list"]);
  return group(
    row(
      labelled(
        "Vary",
        menu(plainOptions([name, ...unused]), name, (other) => replace(other, kind)),
      ),
      labelled(
        "By",
        menu(kinds, kind, (otherKind) => replace(name, otherKind)),
      ),
      remover(`varying ${name}`, () => editor.set(path, undefined, "reshaped")),
    ),
    row(...valueFields(editor, path, kind)),
  );
}

/**
 * @param {Editor} editor
 * @param {string[]} names
 */
function listRows(editor, names) {
  const cases = itemsOf(editor.get(["cases"]));
  if (cases.length > MOST_LISTED) return [];
  const dropName = (/** @type {string} */ name) => () =>
    editor.reshape((request) => cases.forEach((_, i) => removeAt(request, ["cases", i, name])));
  const heads = names.map((name) =>
    element("th", { scope: "col" }, name, remover(`varying ${name}`, dropName(name))),
  );
  const lines = cases.map((_, i) =>
    element(
      "tr",
      {},
      ...names.map((name) =>
        element("td", {}, input(editor, ["cases", i, name], { name: `${name} of case ${i}` })),
      ),
      element(
        "td",
        {},
        remover(`case ${i}`, () => editor.set(["cases", i], undefined, "reshaped")),
      ),
    ),
  );
  const table = element("table", { class: "matrix" }, element("tr", {}, ...heads), ...lines);
  const add = () => editor.set(["cases", cases.length], { ...cases.at(-1) }, "reshaped");
  return [row(element("div", { class: "scroller" }, table)), row(adder("Add case", add))];
}

/** @param {Editor} editor */
export function casesSection(editor) {
  const { request, catalogue } = editor;
  const design = designOf(request);
  const random = design === "random";
  const names = [...new Set([request.vary, ...itemsOf(request.cases)].flatMap(keysOf))];
  const candidates = [...keysOf(request.parameters), ...speciesOf(request, catalogue)];
  const unused = candidates.filter((name) => !names.includes(name));
  const choose = (/** @type {string} */ chosen) =>
    editor.reshape(() => redesign(request, chosen, names.length > 0 ? names : unused.slice(0, 1)));
  /** @type {Option[]} */
  const additions = [["", "Choose…"], ...plainOptions(unused)];
  return section("Cases", [
    row(labelled("Design", menu(DESIGNS, design, choose))),
    random && row(field(editor, ["samples"], "Samples"), field(editor, ["seed"], "Seed")),
    ...(design === "list"
      ? listRows(editor, names)
      : names.map((name) => variedGroup(editor, name, unused, random))),
    unused.length > 0 &&
      row(
        labelled(
          "Also vary",
          menu(additions, "", (name) => editor.reshape(() => addName(request, design, name))),
        ),
      ),
  ]);
}
