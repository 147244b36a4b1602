import { plainOptions } from "../../lib/dom.js";
import { count, duration, scientific, short } from "../../lib/format.js";
import { extent } from "../../plot/axes.js";
import { thinningNote, timeAxis } from "../common.js";

/** @import { Board } from "../../plot/board.js" */
/** @import { Series } from "../../plot/lines.js" */
/** @import { Answer, Request, Result } from "../../types.js" */

/** @type {[heading: string, cell: (result: Result) => string][]} */
const FIGURES = [
  ["Relative error", (result) => scientific(result.max_rel_error)],
  ["Absolute error", (result) => scientific(result.max_abs_error)],
  ["Residual", (result) => scientific(result.max_residual)],
  ["Invariant drift", (result) => scientific(result.invariant_drift)],
  ["Within 1% until", (result) => short(result.valid_until)],
  [
    "Order",
    (result) => short(result.convergence?.findLast(({ order }) => order !== null)?.order, 3),
  ],
  ["Evaluations", (result) => count(result.stats?.evaluations)],
  ["Time", (result) => duration(result.stats?.seconds)],
];

/**
 * @param {Board} board
 * @param {Result[]} results
 * @param {string[]} ranking
 */
function drawRanking(board, results, ranking) {
  const rank = (/** @type {Result} */ { label = "" }) => ranking.indexOf(label) + 1 || Infinity;
  const figures = FIGURES.filter(([, cell]) =>
    results.some((result) => cell(result) !== short(null)),
  );
  board.table("ranking", {
    title: "Ranking",
    wide: true,
    notes: [
      "Each error is the largest over all times and species. The rank goes by relative error.",
    ],
    columns: ["Method", "Rank", ...figures.map(([heading]) => heading)],
    rows: results
      .toSorted((a, b) => rank(a) - rank(b) || 0)
      .map((result) => [
        result.label ?? "",
        result.status === "failed" ? "failed" : short(rank(result)),
        ...figures.map(([, cell]) => cell(result)),
      ]),
  });
}

/**
 * One line for each method: a species' column, or the largest over the species.
 * @param {Result[]} results
 * @param {"abs_error" | "rel_error" | "residual"} aspect
 * @param {number} column 0 for the largest
 * @returns {Series[]}
 */
const aspectSeries = (results, aspect, column) =>
  results.map((result, style) => ({
    label: result.label ?? "",
    style,
    x: 0,
    y: 1,
    rows: (result[aspect]?.kept ?? []).map(([t, ...values]) => {
      const value = column === 0 ? Math.max(...values.map(Number)) : values[column - 1];
      return [t, value || null];
    }),
  }));

/**
 * @param {Board} board
 * @param {Answer} answer
 * @param {Request} request
 */
function drawAgainstTime(board, { columns = [], results = [], reference }, request) {
  const species = plainOptions(columns.slice(1));
  const of = board.choice("of", "Species", [["", "Largest"], ...species]);
  const kind = board.choice("error", "Error", [
    ["rel_error", "Relative"],
    ["abs_error", "Absolute"],
  ]);
  const relative = kind.value === "rel_error";
  const x = timeAxis(request);
  const thinned = thinningNote(reference?.data);
  board.lines("error", {
    title: "Error",
    controls: [of, kind],
    notes: [thinned],
    x,
    y: { label: relative ? "relative error" : "absolute error", log: true },
    series: aspectSeries(results, relative ? "rel_error" : "abs_error", of.index),
  });
  board.lines("residual", {
    title: "Residual",
    controls: [of],
    notes: ["At the ends of its steps, a method's residual may be zero by construction."],
    x,
    y: { label: "|u′ − f(t, u)|", log: true },
    series: aspectSeries(results, "residual", of.index),
  });

  const shown = board.choice("species", "Species", species);
  const y = shown.index + 1;
  const truth = reference?.data?.kept ?? [];
  /** @type {Series[]} */
  const series = results.map(({ label = "", data }, style) => ({
    label,
    style,
    rows: data?.kept ?? [],
    x: 0,
    y,
  }));
  // A method that diverges would otherwise flatten all the rest.
  const valuesOf = (/** @type {Series["rows"]} */ rows) => rows.map((row) => row[y]);
  const [low, high] = extent(x, [valuesOf(truth)]);
  const [lowest, highest] = extent(
    x,
    series.map(({ rows }) => valuesOf(rows)),
  );
  const strays = highest - lowest > 4 * (high - low);
  board.lines("solutions", {
    title: "Solutions",
    controls: [shown],
    notes: [thinned, strays && "Lines that stray far from the reference leave the chart."],
    x,
    y: { label: shown.value, range: strays ? [low, high] : undefined, margin: 0.5 },
    series: [...series, { label: "reference", rows: truth, x: 0, y, look: "dashed" }],
  });
}

/**
 * @param {Board} board
 * @param {Result[]} results
 */
function drawCost(board, results) {
  const cost = board.choice("cost", "Cost", [
    ["evaluations", "Evaluations"],
    ["seconds", "Seconds"],
  ]);
  const measure = cost.value === "seconds" ? "seconds" : "evaluations";
  const refined = results.some(({ convergence }) => convergence?.length);
  board.lines("cost", {
    title: "Error against cost",
    controls: [cost],
    notes: ["Lower left is better.", !refined && "Ask for refinements to see each method's slope."],
    x: { label: measure, log: true },
    y: { label: "relative error", log: true },
    series: results.map((result, style) => ({
      label: result.label ?? "",
      style,
      look: "marked",
      x: 0,
      y: 1,
      rows: [
        { ...result.stats, max_rel_error: result.max_rel_error },
        ...(result.convergence ?? []),
      ].map((run) => [run[measure] ?? null, run.max_rel_error ?? null]),
    })),
  });
}

/**
 * @param {Board} board
 * @param {Answer} answer
 * @param {Request} request
 */
export function draw(board, answer, request) {
  const { results = [], ranking = [], reference } = answer;
  drawRanking(board, results, ranking);
  if (reference?.data) drawAgainstTime(board, answer, request);
  drawCost(board, results);
}
