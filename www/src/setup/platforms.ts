// What the lab needs to know of each platform. A new one does not compile until it is listed.
import type { Platform, Scenario } from "../engine";

interface Traits {
  /** Whether its seconds are simulated. */
  simulated: boolean;
  /** Whether it needs the pool of workers. */
  threaded: boolean;
  /** Whether it takes a number of processors. */
  parallel: boolean;
}

const TRAITS: Record<Platform["kind"], Traits> = {
  sequential: { simulated: false, threaded: false, parallel: false },
  threads: { simulated: false, threaded: true, parallel: true },
  virtual: { simulated: true, threaded: false, parallel: true },
  mpi: { simulated: false, threaded: false, parallel: false },
};

/** A kind that is mistyped has none of them, until the engine refuses it. */
export function platformTraits({ platform }: Pick<Scenario, "platform">): Partial<Traits> {
  return TRAITS[platform?.kind ?? "threads"] ?? {};
}
