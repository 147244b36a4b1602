import { problemOf, solve } from "../net/client.js";

/** @import { Answer, Problem, Request } from "../types.js" */

/**
 * @typedef {object} Run
 * @property {Request} request as it was sent
 * @property {"running" | "ended" | "cancelled"} state
 * @property {Answer} [answer] as much as has arrived
 * @property {Problem} [problem] why it failed
 */

/** A run this young is let finish, so that a slider in steady motion still sees answers. */
const GRACE_MILLISECONDS = 150;
/** A run that ends sooner is drawn once. */
const REPORT_MILLISECONDS = 200;
/** After a report, the stream gets this many times as long as the drawing took. */
const REST_FACTOR = 4;

/** Keeps one request going, the latest; an answer that has gone stale is never reported. */
export class Runner {
  /** @type {{run: Run, controller: AbortController, started: number} | undefined} */
  #current;
  /** @type {(() => void) | undefined} */
  #waiting;
  #timer = 0;

  /** @param {(run: Run) => void} report */
  constructor(report) {
    this.report = report;
  }

  /**
   * @param {string} route
   * @param {Request} request
   * @param {number} delay milliseconds to wait for further changes
   */
  schedule(route, request, delay) {
    clearTimeout(this.#timer);
    const age = performance.now() - (this.#current?.started ?? -Infinity);
    const start = () => this.#start(route, structuredClone(request));
    this.#waiting = delay === 0 ? start : undefined;
    this.#timer = setTimeout(start, Math.max(delay, GRACE_MILLISECONDS - age));
  }

  /** Whether a request is running or waiting. */
  get busy() {
    return this.#current !== undefined || this.#timer !== 0;
  }

  /** Drops what is running or waiting, without a report. */
  stop() {
    clearTimeout(this.#timer);
    this.#timer = 0;
    this.#current?.controller.abort();
    this.#current = this.#waiting = undefined;
  }

  cancel() {
    const run = this.#current?.run;
    this.stop();
    if (run) this.report({ ...run, state: "cancelled" });
  }

  /**
   * @param {string} route
   * @param {Request} request
   */
  async #start(route, request) {
    this.stop();
    /** @type {Run} */
    const run = { request, state: "running" };
    const controller = new AbortController();
    this.#current = { run, controller, started: performance.now() };

    const reportProgress = () => {
      if (controller.signal.aborted || run.state !== "running") return;
      const began = performance.now();
      this.report(run);
      setTimeout(
        reportProgress,
        Math.max(REPORT_MILLISECONDS, REST_FACTOR * (performance.now() - began)),
      );
    };
    setTimeout(reportProgress, REPORT_MILLISECONDS);
    try {
      run.answer = await solve(
        route,
        request,
        controller.signal,
        (partial) => (run.answer = partial),
      );
      run.problem = run.answer.error;
    } catch (error) {
      run.problem = problemOf(error);
    }
    if (controller.signal.aborted) return;
    run.state = "ended";
    this.#current = undefined;
    this.report(run);
    this.#waiting?.();
  }
}
