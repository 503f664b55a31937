// Runs a case's subject and baseline in pairs, and writes its row of the table.

/** @typedef {import("./cases.mjs").Case} Case */

export const HEADER =
  "| Case | Measured | Baseline | Ratio (range) | Target | Safe events |\n|---|---|---|---|---|---|";

/** An older commit may not know a newer case's scenario, which should not end the benchmark. */
class NoBaseline extends Error {}

/** The cases, each with its subject in another checkout for a baseline, and "no worse" for a target.
 * @param {Case[]} here @param {Case[]} there the same cases @returns {Case[]} */
export function against(here, there) {
  return here.map(({ name, unit, subject, safeShares }, index) => ({
    // What follows the stroke names the usual baseline.
    name: name.replace(/ \/ .*/, ""),
    unit,
    subject,
    safeShares,
    baseline: () =>
      /** @type {Case} */ (there[index]).subject().catch((error) => {
        throw new NoBaseline(error.message);
      }),
    ...(unit.endsWith("/s") ? { atLeast: 1 } : { atMost: 1 }),
  }));
}

/** @param {number[]} numbers */
export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? 0) + (sorted[Math.ceil(middle)] ?? 0)) / 2;
}

export const short = (/** @type {number} */ number) => String(Number(number.toPrecision(3)));
export const row = (/** @type {string[]} */ ...cells) => `| ${cells.join(" | ")} |`;

/** @param {Case} one @param {number} rounds */
export async function measure(
  { name, unit, subject, baseline, safeShares, atLeast, atMost },
  rounds,
) {
  const pairs = [];
  try {
    for (let round = 0; round < rounds; round++) {
      // They take turns to go first, so that a drift in the machine's speed favours neither.
      if (round % 2 === 0) pairs.push({ own: await subject(), base: await baseline() });
      else pairs.push({ base: await baseline(), own: await subject() });
    }
  } catch (error) {
    if (!(error instanceof NoBaseline)) throw error;
    return row(name, "", `failed: ${error.message.split("\n")[0]}`, "", "", "");
  }
  const ratios = pairs.map(({ base, own }) => own / base);
  const ratio = median(ratios);
  const met = ratio >= (atLeast ?? 0) && ratio <= (atMost ?? Number.POSITIVE_INFINITY);
  const target = atLeast ? `≥ ${atLeast}` : atMost ? `≤ ${atMost}` : "";
  return row(
    name,
    `${short(median(pairs.map(({ own }) => own)))} ${unit}`,
    short(median(pairs.map(({ base }) => base))),
    `**${short(ratio)}** (${short(Math.min(...ratios))} to ${short(Math.max(...ratios))})`,
    `${target}${met ? "" : ", missed"}`,
    safeShares?.length ? `${Math.round(100 * median(safeShares))} %` : "",
  );
}

/** A figure, with the least and the greatest of the `values`.
 * @param {number} figure @param {number[]} values */
export const withRange = (figure, values) =>
  `${short(figure)} (${short(Math.min(...values))} to ${short(Math.max(...values))})`;
