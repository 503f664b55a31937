// The details of the events by which forms and views tell the lab or the widget about a setup.
import type { Protocol, Result } from "../engine";
import type { Borrowed, Setup } from "./setup";

/** `setup-change` */
export interface SetupChange {
  setup: Setup;
  /** Set if it is other work, and no edit. `id` names a draft that this tab may go on writing. */
  opens?: { id?: string; borrowed?: Borrowed };
  /** Whether it comes from typing in the script. */
  typed?: boolean;
  /** A view to go on to, and a topic in that. An experiment starts. */
  view?: string;
  topic?: string;
}

/** `state-change`: what a view shows by now, for the address. Unlike `topic-change`, it is no new place. */
export interface ViewState {
  topic: string;
  settings?: string;
}

/** `setup-error` */
export interface SetupError {
  error: { field?: string; message: string };
  /** The protocol that was running, if the error is not common to all. */
  protocol?: Protocol;
}

/** `comparison-end`: how a comparison ended, with the setup that gave it. */
export interface Outcome {
  setup: Setup;
  /** One for each protocol, or null if it gave none. Each says whether it finished. */
  results: (Result | null)[];
  /** Why each protocol failed, if any did. */
  errors?: (string | null)[];
  /** Whether each protocol ran with s set by hand, if any did. */
  steered?: boolean[];
  /** The sequential run. */
  baseline?: Result;
  /** The completion times of repeated runs: each protocol's, then the sequential run's. */
  times?: number[][];
  /** Whether other programs were using the cores. */
  crowded?: boolean;
  /** Whether its real times are those of the compact engine, standing in for the full one. */
  compact?: boolean;
}
