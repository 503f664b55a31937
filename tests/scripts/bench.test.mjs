import assert from "node:assert/strict";
import { test } from "node:test";
import { against, measure } from "../../scripts/bench/pairs.mjs";
import { Machine, NEEDS_SH } from "./machine.mjs";

/** @param {string} unit @param {() => Promise<number>} subject */
const caseOf = (unit, subject) => ({ name: "A / B", unit, subject, baseline: async () => 1000 });
const refuse = () => Promise.reject(new Error("unknown model\nand more"));

test("against another checkout, more is better for a rate and worse for a cost", async () => {
  const both = (/** @type {number} */ value) =>
    ["M events/s", "MB"].map((unit) => caseOf(unit, async () => value));
  assert.deepEqual(await Promise.all(against(both(6), both(4)).map((one) => measure(one, 3))), [
    "| A | 6 M events/s | 4 | **1.5** (1.5 to 1.5) | ≥ 1 |  |",
    "| A | 6 MB | 4 | **1.5** (1.5 to 1.5) | ≤ 1, missed |  |",
  ]);
});

test("a case that fails there gets a row, and one that fails here ends the benchmark", async () => {
  const [works, fails] = [[caseOf("MB", async () => 1)], [caseOf("MB", refuse)]];
  const rowsOf = (/** @type {import("../../scripts/bench/pairs.mjs").Case[]} */ cases) =>
    Promise.all(cases.map((one) => measure(one, 2)));
  assert.deepEqual(await rowsOf(against(works, fails)), [
    "| A |  | failed: unknown model |  |  |  |",
  ]);
  await assert.rejects(rowsOf(against(fails, works)), /unknown model/);
});

test("--against runs the other checkout's command, and builds nothing there", NEEDS_SH, (t) => {
  const machine = new Machine(t);
  machine.has({ cargo: "" });
  const elastic = (/** @type {number} */ seconds) =>
    `#!/bin/sh\necho '{ "committed_events": 6e6, "completion_seconds": ${seconds} }'`;
  const command = [process.execPath, "scripts/bench.mjs", "--only", "× 16, sequential"];
  machine.write("checkout/target/release/elastic", elastic(2));
  assert.match(machine.run([...command, "--against", "../old"]).stderr, /There is no .*old/);

  machine.write("old/target/release/elastic", elastic(3));
  const { stdout } = machine.run([...command, "--against", "../old"]);
  assert.match(stdout, /\| 3 M events\/s \| 2 \| \*\*1\.5\*\*/);
  assert.equal(machine.calls.length, 2, "one build here for each of the two benchmarks");
});
