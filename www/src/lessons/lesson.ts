// What a lesson is made of, and the pieces that several share.
import type { TemplateResult } from "lit";
import type { Protocol, Result, Scenario } from "../engine";
import type { Take } from "../replay/take";
import { formatNumber, formatSeconds } from "../ui/format";

/** A column of the table in which a lesson collects what its runs measured. */
export type Figure = [heading: string, read: (takes: Take[]) => string];

export interface Lesson {
  /** Its name in links and in the widget's `topic` attribute. */
  id: string;
  title: string;
  text: TemplateResult;
  /** The one thing to try, and the name of what it changes. */
  task: string;
  setting: string;
  choices: [label: string, value: number][];
  scenario(value: number): Scenario;
  protocols(value: number): Protocol[];
  figures: Figure[];
  /** What the runs show, and why. */
  answer: TemplateResult;
  /** The parts of the replay to show. */
  controls: string[];
  eventsInView?: number;
  source?: string;
  /** Where "Open in the lab" leads, if not to Replay. */
  view?: string;
}

export const TIME_WARP: Protocol = { kind: "time-warp" };
export const ELASTIC_TIME_PAPER = "Srinivasan and Reynolds (1998)";

export const constant = (value: number) => ({ kind: "constant", value }) as const;

type Virtual = Extract<Scenario["platform"], { kind: "virtual" }>;

/** One LP on each simulated processor. Nothing takes time but the events and what `machine` says. */
export function onePerProcessor(processors: number, machine: Partial<Virtual>) {
  const platform: Virtual = { kind: "virtual", processors, machine: "ideal", ...machine };
  return { platform, partition: "blocks" } as const;
}

export const timeOf =
  (run: number) =>
  (takes: Take[]): string =>
    formatSeconds(takes[run]?.result.completion_seconds ?? 0);

export const countOf =
  (run: number, counter: keyof Result) =>
  (takes: Take[]): string =>
    formatNumber(Number(takes[run]?.result[counter]));
