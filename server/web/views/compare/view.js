import { form } from "./form.js";
import { draw } from "./results.js";

/** What /compare runs when a request names none. */
const DEFAULT_METHODS = ["rk4", "rkf45", "feom", "mvim"];

/** @type {import("../../types.js").View} */
export const compare = {
  route: "compare",
  // The 201 default times all fall on the ends of rk4's steps, where its residual is zero.
  opening: () => ({ model: "lotka_volterra", output: { points: 332 }, refinements: 2 }),
  normalize(request) {
    const methods = [request.methods ?? DEFAULT_METHODS].flat();
    request.methods = methods.map((name) => (typeof name === "string" ? { name } : name));
  },
  adopt() {},
  form,
  progress: ({ results = [] }, { methods }) =>
    results.filter(({ status }) => status).length / methods?.length,
  draw,
};
