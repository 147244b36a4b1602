import { keysOf } from "../../lib/paths.js";
import { redesign } from "./cases.js";
import { form } from "./form.js";
import { draw } from "./results.js";

/** @param {import("../../types.js").Request} request */
function caseCount({ cases, samples, vary }) {
  const sizes = keysOf(vary).map((name) => Number(vary[name]?.count ?? vary[name]?.length ?? 1));
  return cases?.length ?? samples ?? sizes.reduce((product, size) => product * size, 1);
}

/** @type {import("../../types.js").View} */
export const sweep = {
  route: "sweep",
  opening: () => ({
    model: "lotka_volterra",
    t_span: [0, 200],
    vary: { a: { normal: [0.1, 0.005] }, c: { normal: [0.1, 0.005] } },
    samples: 500,
    seed: 1,
    report: "bands",
    quantiles: [0.05, 0.25, 0.5, 0.75, 0.95],
  }),
  adopt(request, species) {
    const [name] = [...keysOf(request.parameters), ...species];
    redesign(request, request.samples ? "random" : "grid", [name]);
  },
  form,
  progress({ columns, data }, request) {
    if (columns?.[0] !== "case" || !data?.count) return NaN;
    const done = Number(data.kept.at(-1)?.[0]) - Number(data.kept[0][0]) + 1;
    return (done * (request.shard?.count ?? 1)) / caseCount(request);
  },
  draw,
};
