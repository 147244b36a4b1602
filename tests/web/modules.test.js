// The modules that need no browser.
import assert from "node:assert/strict";
import { test } from "node:test";
import { readValue, writeValue } from "../../server/web/form/text.js";
import { Frames } from "../../server/web/net/frames.js";
import { AnswerParser } from "../../server/web/net/parser.js";
import { Rows } from "../../server/web/net/rows.js";

test("an answer parses alike wherever it is cut, and is complete only at its end", () => {
  const answer = {
    model: 'a "name" with ]}, and \\',
    reference: { data: [[0, -1.5e-7]], error_estimate: { max_abs: null } },
    results: [
      {
        label: "data",
        data: [
          [0, null],
          [1, "x]"],
        ],
        residual: [],
        valid_until: 10,
      },
    ],
    events: [{ name: "\\", t: 1, state: { data: 2 } }],
    settled: true,
    last: 12,
  };
  const plain = (value) =>
    JSON.stringify(value, (_, item) => (item instanceof Rows ? item.kept : item));
  for (const text of [JSON.stringify(answer), JSON.stringify(answer, null, 1)]) {
    for (const size of [1, 2, 7, text.length]) {
      const parser = new AnswerParser();
      for (let at = 0; at < text.length; at += size) {
        assert.equal(parser.complete, false);
        parser.feed(text.slice(at, at + size));
      }
      assert.ok(parser.complete);
      assert.equal(plain(parser.answer), JSON.stringify(answer));
    }
  }
});

test("thinned rows stay bounded, in order and evenly spread, however wide they are", () => {
  for (const width of [2, 40]) {
    const rows = new Rows();
    const count = 30000;
    for (let t = 0; t < count; t++)
      rows.push(Array.from({ length: width }, (_, i) => (i ? Math.sin(t * i) : t)));
    const times = rows.kept.map(([t]) => t);
    assert.ok(times.length <= 4000);
    assert.deepEqual([times[0], times.at(-1), rows.count], [0, count - 1, count]);
    assert.ok(times.slice(1).every((t, i) => t > times[i] && t - times[i] < count / 20));
  }
});

test("thinned frames are evenly spaced, and end with the latest", () => {
  const frames = new Frames();
  for (let t = 0; t < 5004; t++) frames.push({ t, values: { u: [t] } });
  const times = frames.kept.map(({ t }) => t);
  assert.equal(times.pop(), 5003);
  assert.deepEqual(
    times,
    Array.from({ length: 626 }, (_, i) => 8 * i),
  );
});

test("typed text becomes a number only if it is plainly one", () => {
  for (const text of ["0,5", "0x10", "1e999", "18446744073709551615", "min(s, 1)", "[1,"]) {
    assert.equal(readValue(text), text);
  }
  for (const value of [-1.5e-9, { x: 1e-9, y: 0 }, [1, 2]])
    assert.deepEqual(readValue(writeValue(value)), value);
});

test("a number with many zeros is written with an exponent, and loses no digit", () => {
  const texts = ["1e12", "-1.5e-6", "1000000", "0.003", "123456789", "0.30000000000000004"];
  for (const text of texts) assert.equal(writeValue(Number(text)), text);
});
