import { FULL } from "./build";
import { Engine } from "./engine";
import type { Protocol, Scenario } from "./types";

/** One claim of a paper, and whether it holds here. */
export interface Finding {
  claim: string;
  paper: string;
  ours: string;
  holds: boolean;
  /** The verdict turns on something that the paper does not give. `holds` is then false. */
  undecided: boolean;
  turns_on_one_seed: boolean;
  /** The same rule under another condition. */
  control: { condition: string; ours: string; holds: boolean } | null;
  scenario: Scenario;
  protocols: Protocol[];
}

/** A topic as `elastic reproduce --json` gives it. The first row of a table is its header. */
export interface Evidence {
  name: string;
  paper: string;
  title: string;
  seeds: number;
  testbed: string[][];
  findings: Finding[];
  table: string[][];
}

/** Judges a topic's claims on an engine of its own, which `signal` ends. */
export async function reproduce(
  topic: string,
  signal: AbortSignal,
  onProgress: (runs: { done: number; known: number }) => void,
): Promise<Evidence> {
  const engine = new Engine(FULL);
  signal.addEventListener("abort", () => engine.abandon(signal.reason));
  try {
    return await engine.request<Evidence>({ type: "reproduce", topic }, { onProgress }).answer;
  } finally {
    engine.close();
  }
}
