// A proxy holds answers back, so that these tests do not depend on how fast the machine is.
import assert from "node:assert/strict";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { settled } from "./support/browser.js";
import {
  assertNear,
  box,
  card,
  sent,
  DECAY,
  link,
  open,
  press,
  series,
  startProxy,
  useDashboard,
} from "./support/dashboard.js";

const { server, pageTest } = useDashboard();

/** Opens a run and lets half of its answer through. Later runs pass whole. */
async function openHalfway(page, t) {
  let held;
  const url = await startProxy(t, server.port, async (answer, reply) => {
    if (held) return answer.pipe(reply);
    held = { reply, closed: once(reply, "close") };
    const body = await text(answer);
    held.rest = body.slice(body.length / 2);
    reply.write(body.slice(0, body.length / 2));
  });
  await page.goto(url + link("simulate", DECAY));
  await card(page, "series").waitFor();
  return held;
}

pageTest("a run is drawn as it streams, with its progress", async (page, t) => {
  const { reply, rest } = await openHalfway(page, t);
  await page.waitForFunction(() => document.querySelector("progress").value > 0.4);
  assertNear((await series(page, "series")).u.length, 100, 15);
  reply.end(rest);
  await settled(page);
  assert.equal((await series(page, "series")).u.length, 201);
  assert.ok(await page.locator("progress").isHidden());
});

pageTest("Cancel closes the connection, and says that the chart is partial", async (page, t) => {
  const { closed } = await openHalfway(page, t);
  await press(page, "Cancel");
  await closed;
  assert.match(await page.locator("#summary").innerText(), /^Cancelled.*only the part/);
  await press(page, "Run again");
  await settled(page);
  assert.equal((await series(page, "series")).u.length, 201);
});

pageTest("moving a slider cancels the stale request", async (page, t) => {
  const { closed } = await openHalfway(page, t);
  await page.getByRole("slider", { name: "Parameter k" }).fill("2");
  await closed;
  await settled(page);
  assertNear((await series(page, "series")).u.at(-1)[1], Math.exp(-4), 1e-8);
});

pageTest(
  "an answer that is cut short is not passed off as whole",
  async (page, t) => {
    (await openHalfway(page, t)).reply.destroy();
    await settled(page);
    assert.match(await page.locator("#problem").innerText(), /^Cut short/);
  },
  { refusals: /ERR_/ },
);

pageTest(
  "a late failure shows beside the rows, events and warnings before it, and saves no CSV",
  async (page) => {
    const request = {
      ...DECAY,
      model: { equations: { u: "u^2" } },
      output: { points: 10001 },
      events: [{ when: "u - 2" }],
    };
    await open(page, server.url + link("simulate", request));
    assert.match(await page.locator("#problem").innerText(), /^Solve failed/);
    assert.match(await page.locator("#warnings").innerText(), /unused-parameter/);
    const { u, events } = await series(page, "series");
    assertNear(u.at(-1)[0], 1, 1e-3);
    assertNear(events[0][0], 0.5, 1e-8);

    await press(page, "Download CSV");
    await page.getByText("The CSV is incomplete").waitFor();
  },
  { refusals: /ERR_/ },
);

pageTest("an orbit that is thinned or tangled turns into dots, with no line left", async (page) => {
  const circle = {
    model: { equations: { x: "-y", y: "x" } },
    initial: [1, 0],
    t_span: [0, Math.PI],
  };
  await open(page, server.url + link("simulate", { ...circle, output: { points: 3 } }));
  const hasLine = () =>
    card(page, "phase")
      .locator("canvas")
      .evaluate((canvas) => Boolean(Chart.getChart(canvas).getDatasetMeta(0).dataset));
  assert.equal(await hasLine(), true);
  await sent(page, () => box(page, "Points").fill("30000"));
  assert.equal(await hasLine(), false);
  await sent(page, () => box(page, "Points").fill("1001"));
  assert.equal(await hasLine(), true);
  // Two radians from row to row: lines would fill the circle with chords.
  await sent(page, () => box(page, "To").fill("2000"));
  assert.equal(await hasLine(), false);
});

pageTest("a large answer is thinned, and keeps a narrow spike", async (page) => {
  const model = {
    equations: { u: "if(t > 1 && t < 1.0001, 10000, 0) - if(t > 1.0002 && t < 1.0003, 10000, 0)" },
  };
  await open(
    page,
    server.url +
      link("simulate", { model, initial: [0], t_span: [0, 2], output: { points: 200001 } }),
  );

  const { u } = await series(page, "series");
  assert.ok(u.length <= 25000);
  assertNear(Math.max(...u.map(([, value]) => value)), 1, 1e-6);
  assert.equal(u.at(-1)[0], 2);
  assert.match(await card(page, "series").innerText(), /of 200,001 rows/);
});
