import {
  ElasticError,
  type Protocol,
  type Result,
  type Running,
  run,
  type Sample,
} from "../engine";
import type { Setup } from "../setup/setup";
import { protocolColor, protocolLabels } from "../ui/protocols";

const MAX_LIVE_SAMPLES = 400;
const SHORT_RUN_SECONDS = 2;
const VARIANT_DASHES = [undefined, [7, 4], [2, 3], [9, 3, 2, 3]];

/** One protocol's part in a comparison. */
export interface Entry {
  protocol: Protocol;
  label: string;
  color: string;
  dash?: number[];
  status: "idle" | "waiting" | "running" | "done" | "stopped" | "failed";
  samples: Sample[];
  /** The share of logical time that is committed. */
  fraction?: number;
  result?: Result;
  error?: Error;
  /** Whether s was set by hand during the run. */
  steered?: boolean;
}

export interface Listener {
  changed(): void;
  ended(entry: Entry): void;
}

/** Runs one scenario under several protocols, one after another, and holds the figures so far. */
export class Comparison {
  readonly entries: Entry[];
  /** The value at which the user holds s. */
  private held: number | null = null;
  private stopped = false;
  private current?: { entry: Entry; running: Running; stopper: AbortController };

  constructor(
    private readonly setup: Setup,
    private readonly listener: Listener,
    results: Result[] = [],
  ) {
    const { protocols } = setup;
    const labels = protocolLabels(protocols);
    this.entries = protocols.map((protocol, index) => {
      const variant = protocols.slice(0, index).filter(({ kind }) => kind === protocol.kind).length;
      const dash = VARIANT_DASHES[variant % VARIANT_DASHES.length];
      const entry: Entry = {
        protocol,
        label: labels[index] ?? "",
        color: protocolColor(protocol.kind),
        dash,
        status: "idle",
        samples: [],
      };
      if (results[index]) record(entry, results[index]);
      return entry;
    });
  }

  get busy(): boolean {
    return this.entries.some(({ status }) => status === "waiting" || status === "running");
  }

  /** The entry that is running now. */
  get active(): Entry | undefined {
    return this.current?.entry;
  }

  async start(): Promise<void> {
    for (const entry of this.entries) entry.status = "waiting";
    // Time Warp may thrash for a long while, and should not keep the others from showing.
    const isSlow = ({ protocol }: Entry) => Number(protocol.kind === "time-warp");
    const inOrder = this.entries.toSorted((a, b) => isSlow(a) - isSlow(b));
    for (const entry of inOrder) {
      if (entry.status === "waiting") await this.runEntry(entry);
    }
    const [first] = inOrder;
    if (first && !this.stopped && this.wasAtADisadvantage(first)) await this.repeat(first);
  }

  /** The earlier result stands if the repeat is stopped. */
  private async repeat(entry: Entry): Promise<void> {
    const earlier = { ...entry, steered: false };
    Object.assign(entry, { samples: [], result: undefined, fraction: undefined });
    await this.runEntry(entry);
    if (entry.status === "stopped" || entry.status === "idle") Object.assign(entry, earlier);
  }

  /** The first run shares the cores with the page's drawing and the browser's compiling. */
  private wasAtADisadvantage({ result, steered }: Entry): boolean {
    const isShort = result?.clock === "real" && result.completion_seconds < SHORT_RUN_SECONDS;
    const hasRivals =
      this.entries.length > 1 && this.entries.every(({ status }) => status === "done");
    return isShort && hasRivals && !steered;
  }

  /** Stops the current run and goes on with the next. */
  skip(): void {
    this.current?.stopper.abort();
  }

  stop(): void {
    this.stopped = true;
    for (const entry of this.entries) if (entry.status === "waiting") entry.status = "idle";
    this.skip();
  }

  hold(scale: number | null): void {
    this.held = scale;
    const { entry, running } = this.current ?? {};
    if (entry?.samples.at(-1)?.scale == null) return;
    running?.setScale(scale);
    entry.steered ||= scale !== null;
  }

  private async runEntry(entry: Entry): Promise<void> {
    const stopper = new AbortController();
    // A fresh seed is drawn once, or the protocols would not run the same model.
    const { seed } =
      this.entries.find(({ result }) => result)?.result?.scenario ?? this.setup.scenario;
    const scenario = { ...this.setup.scenario, seed, protocol: entry.protocol };
    const running = run(scenario, {
      signal: stopper.signal,
      onProgress: ({ fraction, ...sample }) => {
        entry.fraction = fraction ?? undefined;
        addSample(entry, sample);
        if (this.held !== null && !entry.steered) this.hold(this.held);
        this.listener.changed();
      },
    });
    this.current = { entry, running, stopper };
    entry.status = "running";
    this.listener.changed();
    try {
      record(entry, await running);
    } catch (error) {
      if (error === stopper.signal.reason) entry.status = "idle";
      else this.fail(entry, error as Error);
    }
    this.current = undefined;
    this.listener.ended(entry);
    this.listener.changed();
  }

  private fail(entry: Entry, error: Error): void {
    const { partial, kind, field } =
      error instanceof ElasticError ? error : ({} as Partial<ElasticError>);
    if (partial) record(entry, partial);
    Object.assign(entry, { status: "failed", error });
    // What is wrong with the scenario itself is wrong under every protocol.
    if (kind === "input" && !field?.startsWith("protocol")) this.stop();
  }
}

function record(entry: Entry, result: Result): void {
  const status = result.ended === "cancelled" ? "stopped" : "done";
  Object.assign(entry, { status, result, samples: result.series });
}

function addSample(entry: Entry, sample: Sample): void {
  const { samples } = entry;
  // The newest sample stays only if it keeps the spacing, so that the list stays bounded.
  const [before, last] = [samples.at(-2), samples.at(-1)];
  if (before && last && last.seconds - before.seconds < sample.seconds / MAX_LIVE_SAMPLES)
    samples.pop();
  const previous = samples.at(-1);
  const undone = sample.rolled_back_events - (previous?.rolled_back_events ?? 0);
  const rollbacks = sample.rollbacks - (previous?.rollbacks ?? 0);
  samples.push({ ...sample, rollback_depth: undone / Math.max(rollbacks, 1) });
  if (samples.length > 2 * MAX_LIVE_SAMPLES)
    entry.samples = samples.filter((_, index) => index % 2 === 0);
}
