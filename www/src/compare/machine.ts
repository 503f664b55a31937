import { hasThreads } from "../engine";
import { platformTraits } from "../setup/platforms";
import { processorsOf } from "../setup/setup";
import { counted } from "../ui/format";
import type { Comparison } from "./comparison";

/** Where the runs take place: as the results say or, before there are any, as the scenario asks. */
export function machineOf({ entries, setup }: Comparison): { clock: string; description: string } {
  const results = entries.flatMap(({ result }) => result ?? []);
  const scenarios = results.length > 0 ? results.map((it) => it.scenario) : [setup.scenario];
  const traits = platformTraits(scenarios[0] ?? {});
  const simulated = traits.simulated || (traits.threaded && results.length === 0 && !hasThreads());
  const noun = simulated ? "simulated processor" : "real thread";
  // Runs that find their own number need not agree on it.
  const counts = traits.parallel ? scenarios.flatMap((it) => processorsOf(it) ?? []) : [1];
  const [fewest, most] = [Math.min(...counts), Math.max(...counts)];
  const description =
    counts.length === 0
      ? `On ${noun}s.`
      : `On ${fewest < most ? `${fewest} to ` : ""}${counted(most, noun)}.`;
  return { clock: simulated ? "Simulated" : "Real", description };
}
