import { plainOptions } from "../../lib/dom.js";
import { count, short } from "../../lib/format.js";
import { getAt } from "../../lib/paths.js";
import { scaleChoice, speciesChoice, thinningNote, timeAxis } from "../common.js";

/** @import { Board } from "../../plot/board.js" */
/** @import { Series } from "../../plot/lines.js" */
/** @import { Answer, Request, Row, Rows } from "../../types.js" */
/** @typedef {{columns: string[], data: Rows, request: Request}} Sweep */

const MOST_LABELLED = 14;
const MOST_LISTED = 200;

/**
 * @param {Row[]} rows
 * @param {number} column
 */
function groupBy(rows, column) {
  /** @type {Map<Row[number], Row[]>} */
  const groups = new Map();
  for (const row of rows) {
    const members = groups.get(row[column]) ?? [];
    members.push(row);
    groups.set(row[column], members);
  }
  return groups;
}

/**
 * @param {Sweep} sweep
 * @param {number} column of a varied name
 */
function variedAxis({ columns, request }, column) {
  const name = columns[column].replace(/\.initial$/, "");
  return {
    label: columns[column],
    tight: true,
    log: getAt(request, ["vary", name, "scale"]) === "log",
  };
}

/**
 * Draws a heat map if the rows are a whole grid of two names.
 * @param {Board} board
 * @param {Sweep} sweep
 * @param {string[]} results the columns to choose from
 * @param {boolean} log
 */
function drawGrid(board, sweep, results, log) {
  const { columns, data } = sweep;
  const lines = [
    ...groupBy(
      data.kept.toSorted((a, b) => Number(a[1]) - Number(b[1]) || Number(a[2]) - Number(b[2])),
      1,
    ).values(),
  ];
  const [first = []] = lines;
  const aligned = lines.every(
    (line) => line.length === first.length && line.every((row, i) => row[2] === first[i][2]),
  );
  if (!aligned || lines.length < 3 || first.length < 3) return;
  const shown = board.choice("result", "Result", plainOptions(results));
  const result = columns.indexOf(shown.value);
  board.heat("grid", {
    title: "Over the grid",
    wide: true,
    controls: [shown],
    x: variedAxis(sweep, 1),
    y: variedAxis(sweep, 2),
    z: { label: shown.value, log },
    xs: lines.map(([row]) => Number(row[1])),
    ys: first.map((row) => Number(row[2])),
    values: lines.map((line) => line.map((row) => row[result])),
  });
}

/**
 * @param {Board} board
 * @param {Sweep} sweep
 */
function drawResults(board, sweep) {
  const { columns, data, request } = sweep;
  const firstResult = columns.findIndex((name) => name.endsWith(".final"));
  const varied = columns.slice(1, firstResult);
  const results = columns.slice(firstResult, -1);
  const scale = scaleChoice(board);
  const against = board.choice("against", "Against", plainOptions([...varied, "case"]));
  const x = columns.indexOf(against.value);
  const shown = speciesChoice(board, [...new Set(results.map((name) => name.split(".")[0]))]);
  // Only along one varied name, on a grid, are neighbouring cases points of one curve.
  const isCurve = varied.length === 1 && !request.samples && !data.thinned;
  const rows = isCurve ? data.kept.toSorted((a, b) => Number(a[x]) - Number(b[x])) : data.kept;

  if (varied.length === 2) drawGrid(board, sweep, results, scale.log);
  shown.names.forEach((species, index) =>
    board.lines(`result-${index + 1}`, {
      title: `${species} against ${against.value}`,
      controls: index === 0 ? [shown, against, scale] : [],
      notes: [thinningNote(data, "cases")],
      x: variedAxis(sweep, x),
      y: {
        label: results.includes(`${species}.mean`) ? species : `${species}.final`,
        log: scale.log,
      },
      series: results
        .filter((name) => name.startsWith(`${species}.`))
        .map((label, style) => ({
          label,
          style,
          rows,
          x,
          y: columns.indexOf(label),
          look: isCurve ? "line" : "dots",
        })),
    }),
  );
}

/**
 * @param {Board} board
 * @param {Sweep} sweep
 * @param {string[]} species
 * @param {(name: string, index: number) => Series[]} seriesOf
 */
function drawOverTime(board, { data, request }, species, seriesOf) {
  const scale = scaleChoice(board);
  const shown = speciesChoice(board, species);
  shown.names.forEach((name, index) =>
    board.lines(`course-${index + 1}`, {
      title: `${name} over time`,
      wide: true,
      controls: index === 0 ? [shown, scale] : [],
      notes: [thinningNote(data)],
      x: timeAxis(request),
      y: { label: name, log: scale.log },
      series: seriesOf(name, index),
    }),
  );
}

/**
 * @param {Board} board
 * @param {Sweep} sweep
 */
function drawTrajectories(board, sweep) {
  const { columns, data } = sweep;
  const x = columns.indexOf("t");
  const cases = [...groupBy(data.kept, 0).values()];
  const labelOf = (/** @type {Row} */ row) =>
    x > 4
      ? `case ${row[0]}`
      : columns
          .slice(1, x)
          .map((name, i) => `${name} = ${short(row[i + 1])}`)
          .join(", ");
  drawOverTime(board, sweep, columns.slice(x + 1, -1), (name, index) => {
    const y = columns.lastIndexOf(name);
    const look = data.thinned ? "dots" : "line";
    if (cases.length <= MOST_LABELLED) {
      return cases.map((rows, style) => ({ label: labelOf(rows[0]), rows, x, y, style, look }));
    }
    // One series, in which an empty row lifts the pen between the cases.
    return [
      { label: name, rows: cases.flatMap((rows) => [...rows, []]), x, y, style: index, look },
    ];
  });
}

/**
 * @param {Board} board
 * @param {Sweep} sweep
 */
function drawBands(board, sweep) {
  const { columns, data } = sweep;
  const levels = columns.slice(1, -1).map((column, i) => {
    const [species, level] = column.split(".q");
    return { species, percent: short(100 * Number(level)), level: Number(level), y: i + 1 };
  });
  drawOverTime(board, sweep, [...new Set(levels.map(({ species }) => species))], (name, style) => {
    const own = levels.filter(({ species }) => species === name).sort((a, b) => a.level - b.level);
    const common = { rows: data.kept, x: 0, style };
    /** @type {Series[]} */
    const series = [];
    for (let low = 0, high = own.length - 1; low <= high; low++, high--) {
      const [below, above] = [own[low], own[high]];
      const label = below.level === 0.5 ? "median" : `${below.percent}%`;
      series.push({ ...common, label, y: below.y, look: low === high ? "line" : "edge" });
      if (low < high)
        series.push({
          ...common,
          label: `${below.percent}% to ${above.percent}%`,
          y: above.y,
          look: "band",
        });
    }
    return series;
  });
}

/**
 * @param {Board} board
 * @param {Answer} answer
 * @param {Request} request
 */
export function draw(board, { columns, data }, request) {
  if (!columns || !data) return;
  const sweep = { columns, data, request };
  if (columns[0] === "t") return drawBands(board, sweep);
  if (columns.includes("t")) return drawTrajectories(board, sweep);
  drawResults(board, sweep);
  const listed = data.kept.slice(0, MOST_LISTED);
  board.table("cases", {
    title: "Cases",
    wide: true,
    notes: [
      listed.length < data.count && `${MOST_LISTED} of ${count(data.count)} cases are listed.`,
    ],
    columns,
    rows: listed.map((row) =>
      row.map((cell, i) => (typeof cell === "string" || i === 0 ? String(cell) : short(cell, 6))),
    ),
  });
}
