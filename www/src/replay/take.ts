// Runs a scenario with its trace on.

import {
  engineForTiming,
  layout,
  type Progress,
  type Result,
  runRecorded,
  type Scenario,
} from "../engine";
import { platformTraits } from "../setup/platforms";
import { processorsOf, usesThreads } from "../setup/setup";
import { nextTask } from "../ui/slices";
import { readRecording } from "./read";
import type { Recording } from "./recording";
import { countUpTo } from "./search";

/** One run, ready to be replayed. */
export interface Take {
  /** Without its trace, which is many times the size of the recording. */
  result: Result;
  recording: Recording;
  /** The name of each LP. */
  names: string[];
  /** The running totals at a moment. */
  tally(now: number): { committed: number; undone: number; rollbacks: number };
}

/** The scenario with simulated processors in place of any real threads. */
export function simulated(scenario: Scenario): Scenario {
  if (!usesThreads(scenario)) return scenario;
  const processors = processorsOf(scenario) ?? navigator.hardwareConcurrency;
  return { ...scenario, platform: { kind: "virtual", processors } };
}

/** Records at most `entries` things, and ends the run soon after that many. */
export async function record(
  scenario: Scenario,
  entries: number,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<[take: Take, withTrace: Result]> {
  const engine = platformTraits(scenario).simulated ? undefined : engineForTiming();
  const whole = await runRecorded(scenario, { trace: entries, signal, onProgress }, engine);
  signal.throwIfAborted();
  const { trace, ...result } = whole;
  if (!trace) throw new Error("The run gave no trace.");
  const recording = await readRecording(
    trace,
    result.processors.length,
    result.ended !== "cancelled",
    signal,
  );
  await nextTask();
  const executions = recording.lanes.flatMap((lane) => lane.executions);
  const commits = Float64Array.from(executions, ({ committedAt }) => committedAt).sort();
  const undoings = Float64Array.from(executions, ({ undoneAt }) => undoneAt).sort();
  const tally = (now: number) => ({
    committed: countUpTo(commits, now),
    undone: countUpTo(undoings, now),
    rollbacks: countUpTo(recording.rollbacks, now),
  });
  return [{ result, recording, names: (await layout(result.scenario)).names, tally }, whole];
}
