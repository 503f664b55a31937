// What a second core or worker gives to replications.

const REPLICATIONS = 400;
const SCENARIO = "script-staffing";

/** @param {import("./runners.mjs").Runners} runners @returns {import("./cases.mjs").Case[]} */
export function replicationCases(runners) {
  /** @param {string} name @param {(cores: number) => Promise<number>} seconds */
  const gain = (name, seconds) => ({
    name,
    unit: "runs/s",
    subject: async () => REPLICATIONS / (await seconds(2)),
    baseline: async () => REPLICATIONS / (await seconds(1)),
    atLeast: 1.8,
  });
  const native = gain("Replications, 2 cores / 1", async (cores) => {
    const args = ["estimate", SCENARIO, "--replications", String(REPLICATIONS), "--json"];
    return (await runners.onCores(cores, args)).realSeconds;
  });
  const inChromium = gain("Replications, 2 Chromium workers / 1", (cores) =>
    runners.secondsInChromium(`
      Object.defineProperty(navigator, "hardwareConcurrency", { value: ${cores}, configurable: true });
      await elastic.estimate({ scenario: "${SCENARIO}", replications: ${REPLICATIONS} });`),
  );
  return process.platform === "linux" ? [native, inChromium] : [inChromium];
}
