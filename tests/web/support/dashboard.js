// What the browser tests share: one server and one browser for a file, and a fresh page for a test.
import assert from "node:assert/strict";
import { request as forward } from "node:http";
import { after, before, test } from "node:test";
import { launchBrowser, settled } from "./browser.js";
import { startServer, startVolterra } from "./server.js";

/** Generous, for a loaded machine; nothing waits for it unless a test fails. */
const PATIENCE_MILLISECONDS = 60000;

/** u = exp(-k t). */
export const DECAY = {
  model: { equations: { u: "-k*u" } },
  parameters: { k: 1 },
  initial: { u: 1 },
  t_span: [0, 2],
};

/** The fragment of a version 1 link. */
export const link = (view, request, display = {}) =>
  `#${new URLSearchParams({ v: 1, view, request: JSON.stringify(request), display: JSON.stringify(display) })}`;

/**
 * Returns the server, and a `test` whose body gets a page. Anything on the console fails the test,
 * but for Chromium's own line about a response that `options.refusals` matches.
 */
export function useDashboard() {
  const server = {};
  let browser, usual;
  const newContext = (options) =>
    browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
  before(async () => {
    Object.assign(server, await startVolterra());
    browser = await launchBrowser();
  });
  after(() => Promise.all([browser?.close(), server.stop?.()]));

  const pageTest = (name, body, { refusals, ...options } = {}) =>
    test(name, async (t) => {
      // Chromium is slow to open a window for each context, so tests without options share one.
      const special = Object.keys(options).length > 0;
      const context = special ? await newContext(options) : (usual ??= await newContext());
      const page = await context.newPage();
      t.after(() => (special ? context : page).close());
      page.setDefaultTimeout(PATIENCE_MILLISECONDS);
      const noise = [];
      page.on("pageerror", (error) => noise.push(error.stack));
      page.on("console", (message) => {
        const text = message.text();
        if (!(text.startsWith("Failed to load") && refusals?.test(text))) noise.push(text);
      });
      await body(page, t);
      assert.deepEqual(noise, []);
    });
  return { server, pageTest };
}

export async function open(page, url) {
  if (page.url() !== "about:blank") await page.goto("about:blank");
  await page.goto(url);
  await settled(page);
}

/** Does something that starts a run, waits for the run to be drawn, and returns its request. */
export async function sent(page, action) {
  const posted = page.waitForRequest((request) => request.method() === "POST");
  await action();
  const body = (await posted).postDataJSON();
  await settled(page);
  return body;
}

export const box = (page, name) => page.getByRole("textbox", { name, exact: true });
export const menu = (page, name) => page.getByRole("combobox", { name, exact: true });
export const press = (page, name) =>
  page.getByRole("button", { name, exact: true }).first().click();
export const card = (page, id) => page.locator(`[data-card="${id}"]`);

/** By label, the points of a chart as [x, y]; on a log axis, their logarithms. */
export const series = (page, id) =>
  card(page, id)
    .locator("canvas")
    .evaluate((canvas) =>
      Object.fromEntries(
        Chart.getChart(canvas).data.datasets.map(({ label, data }) => [
          label,
          data.map(({ x, y }) => [x, y]),
        ]),
      ),
    );

/** The colour of a chart at a point given in the units of its axes. */
export const colourAt = (page, id, point) =>
  card(page, id)
    .locator("canvas")
    .evaluate((canvas, [x, y]) => {
      const { scales } = Chart.getChart(canvas);
      const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
      copy.drawImage(canvas, 0, 0);
      const pixel = copy.getImageData(
        scales.x.getPixelForValue(x),
        scales.y.getPixelForValue(y),
        1,
        1,
      );
      return [...pixel.data].slice(0, 3);
    }, point);

export const tableOf = (page, id) =>
  card(page, id)
    .locator("tbody tr")
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));

export function assertNear(actual, expected, tolerance) {
  assert.ok(
    Math.abs(actual - expected) <= tolerance,
    `${actual} is not within ${tolerance} of ${expected}`,
  );
}

/**
 * A proxy that serves Volterra under a prefix, and nothing outside it. `relay` passes on the answer
 * to a POST.
 */
export async function startProxy(t, port, relay = (answer, reply) => answer.pipe(reply)) {
  const prefix = "/tools/volterra";
  const proxy = await startServer((incoming, reply) => {
    if (!incoming.url.startsWith(`${prefix}/`)) return reply.writeHead(404).end();
    const { method } = incoming;
    const headers = { ...incoming.headers, "accept-encoding": "identity" };
    const path = incoming.url.slice(prefix.length);
    const outgoing = forward({ host: "127.0.0.1", port, method, path, headers }, (answer) => {
      reply.writeHead(answer.statusCode, answer.headers);
      if (method === "POST") relay(answer, reply);
      else answer.pipe(reply);
    });
    incoming.pipe(outgoing).on("error", () => reply.destroy());
  });
  t.after(proxy.stop);
  return new URL(`${prefix}/`, proxy.url).href;
}
