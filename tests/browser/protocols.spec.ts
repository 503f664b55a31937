// On real Web Workers, the engine that ships commits the sequential run's history under every protocol.
// For the lab's engine, crate/wasm/tests/protocols.rs shows the same.

import type { Protocol, Scenario } from "../../www/src/engine";
import { expect, test } from "./support/fixtures";
import { protocolKinds, runNatively } from "./support/native";

/** A different scenario for each seed, with many messages between processors. */
function scenarioFor(seed: number): Scenario {
  const lps = 8 + ((seed * 13) % 32);
  const models: Scenario["model"][] = [
    { kind: "phold", lps, population: 2, remote: 0.9 },
    // Constant delays, so that most events tie.
    { kind: "phold", lps, population: 3, lookahead: 1, mean: 1 },
    { kind: "queueing", topology: { kind: "small-world", size: lps, seed }, jobs: 2 * lps },
  ];
  const partition = seed % 2 === 0 ? "round-robin" : "auto";
  return { seed, end_time: 60, model: models[seed % 3] as Scenario["model"], partition };
}

for (const [platform, clock] of [
  ["threads", "real"],
  ["virtual", "virtual"],
] as const) {
  test(`every protocol has the native digest on 1 to 8 processors of ${platform} @published`, async ({
    api,
  }) => {
    for (const [index, kind] of protocolKinds().entries()) {
      let rollbacks = 0;
      for (let processors = 1; processors <= 8; processors++) {
        const scenario: Scenario = {
          ...scenarioFor(8 * index + processors),
          protocol: { kind } as Protocol,
          platform: { kind: platform, processors },
        };
        const { digest, committed_events } = runNatively(scenario);
        const result = await api.evaluate((given) => elastic.run(given), scenario);
        expect(result, JSON.stringify(scenario)).toMatchObject({
          clock,
          digest,
          executed_events: committed_events + result.rolled_back_events,
        });
        rollbacks += result.rollbacks;
      }
      expect(rollbacks > 0, `${kind} rolled back ${rollbacks} times`).toBe(
        !["chandy-misra", "yawns"].includes(kind),
      );
    }
  });
}
