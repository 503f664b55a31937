// A script's model at any logical time. `crate/script/src/picture` describes the fields.
import { Engine } from "./engine";
import { toJson } from "./json";
import { fullBuild } from "./shared";
import type { Scenario } from "./types";

/** About a twentieth of a second's worth, after which a long way shows how far it has got. */
const EVENTS_A_FRAME = 30_000;

/** The number of a process, and the index of its generator. Both are 0 if no process waits. */
export type Token = [process: number, generator: number];

export interface FloorPlace {
  kind: "resource" | "store" | "container" | "line";
  name: string;
  capacity: number | null;
  level: number;
  holders: Token[];
  waiting: number;
  queue: Token[];
}

export interface Focus {
  time: number;
  lp: number;
  followed?: number;
  variable?: string;
}

export interface Frame {
  time: number;
  is_over: boolean;
  error: string | null;
  events: number;
  lp: number;
  state: string;
  places: FloorPlace[];
  generators: string[];
  followed: { name: string; line: number; waits_for: string; variables: [string, string][] } | null;
  travellers: [from: number, to: number, share: number, process: number][];
  variables: string[];
  variable: string | null;
  values: (number | null)[];
}

export interface Playback {
  opened: Promise<{ end_time: number | null; pace: number }>;
  frame(focus: Focus): Promise<Frame>;
  close(): void;
}

/** It has a worker of its own, so that it holds up no run, and its memory goes with it. */
export function playbackOf(scenario: Scenario): Playback {
  const engine = new Engine(fullBuild());
  return {
    opened: engine.query("openPicture", toJson(scenario)),
    frame: (focus) => engine.query("frame", toJson(focus), EVENTS_A_FRAME),
    close: () => engine.abandon(undefined),
  };
}
