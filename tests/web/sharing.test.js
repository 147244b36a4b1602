import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { settled } from "./support/browser.js";
import {
  assertNear,
  box,
  card,
  DECAY,
  link,
  menu,
  open,
  press,
  sent,
  series,
  startProxy,
  useDashboard,
} from "./support/dashboard.js";
import { startVolterra } from "./support/server.js";

const { server, pageTest } = useDashboard();

async function copied(page, name) {
  await page.evaluate(() => navigator.clipboard.writeText(""));
  // The toast is brief, and polling on a loaded machine could miss it.
  const watch = await page.locator("#toasts").evaluateHandle((toasts) => ({
    toast: new Promise((resolve) =>
      new MutationObserver(() => toasts.textContent && resolve(toasts.textContent)).observe(
        toasts,
        {
          childList: true,
        },
      ),
    ),
  }));
  await press(page, name);
  await page.waitForFunction(({ toast }) => toast, watch);
  assert.match(await watch.evaluate(({ toast }) => toast), /^(Link|Command) copied$/);
  return page.evaluate(() => navigator.clipboard.readText());
}

async function downloaded(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  return readFile(await download.path());
}

const runInShell = (command, variables) =>
  JSON.parse(
    execFileSync("sh", ["-c", command], {
      env: { PATH: process.env.PATH, ...variables },
      stdio: "pipe",
    }),
  );

// Users keep links. These two must open as they stand in every release: add more, and edit none.
pageTest("links of version 1 open", async (page) => {
  await open(
    page,
    `${server.url}#v=1&view=simulate&request=%7B%22model%22%3A%7B%22equations%22%3A%7B%22%CE%B1%22%3A%22-k%2A%CE%B1+%2B+0%22%2C%22v%22%3A%221%22%7D%7D%2C%22parameters%22%3A%7B%22k%22%3A2%7D%2C%22initial%22%3A%5B1%2C1%5D%2C%22t_span%22%3A%5B0%2C3%5D%7D&display=%7B%22scale%22%3A%22log%22%2C%22across%22%3A%22v%22%2C%22up%22%3A%22%CE%B1%22%7D`,
  );
  const [across, up] = (await series(page, "phase")).orbit.at(-1);
  assertNear(across, Math.log10(4), 1e-8);
  assertNear(up, -6 * Math.LOG10E, 1e-8);

  await open(
    page,
    `${server.url}#v=1&view=fem1d&request=%7B%22model%22%3A%22lotka_volterra%22%2C%22diffusion%22%3A0.001%2C%22t_span%22%3A%5B0%2C10%5D%7D&display=%7B%22t%22%3A2.5%7D`,
  );
  assert.equal(await card(page, "profile").locator("h2").innerText(), "Profile at t = 2.5");
});

pageTest("a copied link restores the request and the display", async (page) => {
  await open(page, server.url);
  await sent(page, () => page.getByRole("tab", { name: "Compare" }).click());
  const request = await sent(page, () => box(page, "Parameter a").fill("0.125"));
  await menu(page, "Error").selectOption("abs_error");
  const address = await copied(page, "Copy link");
  await page.waitForURL(address);
  assert.deepEqual(await sent(page, () => open(page, address)), request);
  assert.equal(await menu(page, "Error").inputValue(), "abs_error");
});

pageTest("Back undoes a change of model, with what was typed just before it", async (page) => {
  await open(page, server.url + link("simulate", DECAY));
  await box(page, "Equation of u").fill("-3*u");
  await sent(page, () => menu(page, "Model").selectOption("scavenger"));
  await sent(page, () => page.goBack());
  assert.equal(await box(page, "Equation of u").inputValue(), "-3*u");
});

pageTest("a link that is damaged or too new says so", async (page) => {
  const good = link("simulate", DECAY);
  for (const [fragment, cause] of [
    [good.slice(0, 60), /damaged/],
    [good.replace("v=1", "v=999"), /newer release/],
  ]) {
    await open(page, server.url + fragment);
    assert.match(await page.locator("#link-notice").innerText(), cause);
  }
});

pageTest("behind a proxy's prefix, the page works and saves CSV and PNG", async (page, t) => {
  const url = await startProxy(t, server.port);
  await open(page, url + link("simulate", { ...DECAY, output: { points: 3 } }));
  const lines = (await downloaded(page, "Download CSV")).toString().trim().split("\n");
  assert.deepEqual(lines.slice(0, 2), ["t,u", "0,1"]);
  assertNear(Number(lines[3].split(",")[1]), Math.exp(-2), 1e-8);

  const image = await downloaded(page, "PNG");
  const { width } = await card(page, "series").locator("canvas").boundingBox();
  assert.equal(image.toString("latin1", 1, 4), "PNG");
  assertNear(image.readUInt32BE(16), 2 * width, 2);
  assert.ok((await copied(page, "Copy as curl")).includes(`'${url}simulate'`));
});

pageTest("the curl command carries any text through a shell unchanged", async (page) => {
  const name = `it's "$(echo no)" \`echo no\` \\ $HOME ! α`;
  await open(
    page,
    server.url + link("simulate", { ...DECAY, events: [{ name, when: "u - 0.5" }] }),
  );
  assert.equal(runInShell(await copied(page, "Copy as curl")).events[0].name, name);
});

pageTest("without a clipboard, the text is shown for copying", async (page) => {
  await page.addInitScript(() => delete Navigator.prototype.clipboard);
  await open(page, server.url);
  await press(page, "Copy as curl");
  assert.match(await box(page, "Copy this text").inputValue(), /^curl /);
});

pageTest(
  "the token is asked for, and stays out of links and commands",
  async (page, t) => {
    const token = "a-token-for-this-test";
    const guarded = await startVolterra({ VOLTERRA_TOKEN: token });
    t.after(guarded.stop);
    await page.goto(guarded.url);
    const give = async (text) => {
      await page.locator("#token").fill(text);
      await page.keyboard.press("Enter");
    };
    await give("wrong");
    await page.getByText("The server refused that token.").waitFor();
    await give(token);
    await settled(page);
    assert.equal((await series(page, "series")).x.length, 501);

    const command = await copied(page, "Copy as curl");
    assert.ok(![command, await copied(page, "Copy link"), page.url()].join().includes(token));
    assert.equal(runInShell(command, { VOLTERRA_TOKEN: token }).status, "ok");
    await page.reload();
    await settled(page);
  },
  { refusals: /401/ },
);
