// Runs the requests that the README and docs/ show, against a real server.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, before, describe, test } from "node:test";
import { startVolterra } from "../web/support/server.js";
import { RUNNERS } from "./runners.js";
import { ADDRESS, pages, snippetsOf } from "./snippets.js";

const NUMBER = /-?\d+(?:\.\d+)?(?:e[+-]?\d+)?/g;
/** The last digits of a solution may change with the steps, within the default tolerance. */
const AGREEMENT = 1e-6;

function assertOutput(printed, shown) {
  const wording = (text) => text.trim().replace(NUMBER, "#");
  const message = `The docs show\n${shown}\nbut the output is\n${printed}`;
  assert.equal(wording(printed), wording(shown), message);
  const numbers = printed.match(NUMBER) ?? [];
  shown
    .match(NUMBER)
    ?.forEach((number, i) =>
      assert.ok(Math.abs(numbers[i] - number) <= AGREEMENT * Math.abs(number), message),
    );
}

let server;
before(async () => (server = await startVolterra()));
after(() => server?.stop());

test("the recipes are found in every language", () => {
  const languages = snippetsOf("docs/recipes.md").map(({ language }) => language);
  assert.deepEqual(new Set(languages), new Set(Object.keys(RUNNERS)));
});

for (const page of pages().filter((path) => snippetsOf(path).length > 0)) {
  // The snippets of a page share a folder, so that one may use the files that another wrote.
  describe(page, () => {
    let folder;
    before(() => {
      folder = mkdtempSync(join(tmpdir(), "volterra-docs-"));
      for (const name of ["build", "examples", "node_modules"])
        symlinkSync(resolve(name), join(folder, name));
    });
    after(() => rmSync(folder, { recursive: true }));

    for (const { line, language, code, output } of snippetsOf(page)) {
      test(`${language} at line ${line}`, async () => {
        const printed = await RUNNERS[language](
          code.replaceAll(ADDRESS, `127.0.0.1:${server.port}`),
          folder,
        );
        if (output !== undefined) assertOutput(printed, output);
        else assert.doesNotMatch(printed, /"status": ?"failed"\s*}\s*$/);
      });
    }
  });
}
