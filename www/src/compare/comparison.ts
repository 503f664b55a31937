import {
  ElasticError,
  type Engine,
  hasThreads,
  isMachineBusy,
  isQuestion,
  onOneEngine,
  type Progress,
  type Protocol,
  type Result,
  type Running,
  run,
  runBaseline,
  type Sample,
} from "../engine";
import type { Outcome } from "../setup/events";
import { platformTraits } from "../setup/platforms";
import { type Setup, titleOf } from "../setup/setup";
import { protocolColor, protocolLabels } from "../ui/protocols";
import { paceWarning } from "./pace";
import { Pauses } from "./pauses";

const MAX_LIVE_SAMPLES = 400;
/** On a real clock, a run that is shorter than this is made again. */
const SHORT_RUN_SECONDS = 2;
const RUNS = { least: 3, most: 5 };
/** After this long, the least number of runs will do. */
const PATIENCE_MS = 6000;
/** A real run is made again if the page stood still for this share of it, at most so often. */
const PAUSED = { share: 0.05, retries: 2 };
const VARIANT_DASHES = [undefined, [7, 4], [2, 3], [9, 3, 2, 3]];

/** The part of one protocol, or of the sequential run, in a comparison. */
export interface Entry {
  /** The sequential run has none. */
  protocol?: Protocol;
  label: string;
  color: string;
  dash?: number[];
  status: "idle" | "waiting" | "running" | "done" | "stopped" | "failed";
  samples: Sample[];
  /** The share of logical time that is committed. */
  fraction?: number;
  /** Of repeated runs, the one with the median time. */
  result?: Result;
  /** The completion time of each finished run. */
  times: number[];
  error?: Error;
  /** Whether the run used an s that was set by hand. */
  steered?: boolean;
}

/** What one run under a protocol gave. */
export type Ending = Pick<Entry, "protocol" | "result" | "error">;

export interface Listener {
  changed(): void;
  ended(run: Ending): void;
}

/** Runs one scenario under several protocols and sequentially, in turn, and holds the figures so far. */
export class Comparison {
  readonly entries: Entry[];
  /** Absent where the platform is the sequential one already. */
  readonly baseline?: Entry;
  /** Whether any of its work is under way. */
  busy = false;
  /** Whether the short runs are being made again. */
  repeating = false;
  /** Whether other programs were using the cores. */
  crowded = false;
  /** Whether its real times are those of the compact engine, standing in for the full one. */
  compact = false;
  /** Set while the current run has no end in sight. */
  warning = "";
  /** The last comparison that had figures, until this one has its own. */
  private earlier?: Comparison;
  /** The value at which the user holds s. */
  private held: number | null = null;
  /** Every value at which the user has held it. */
  private readonly heldValues = new Set<number>();
  private engine?: Engine;
  private readonly stopper = new AbortController();
  private current?: { entry: Entry; running: Running; stopper: AbortController };

  constructor(
    readonly setup: Setup,
    private readonly listener: Listener,
    known?: Outcome,
  ) {
    const { protocols, scenario } = setup;
    const labels = protocolLabels(protocols);
    const blank = (): Pick<Entry, "status" | "samples" | "times"> => ({
      status: "idle",
      samples: [],
      times: [],
    });
    this.entries = protocols.map((protocol, index) => {
      const variant = protocols.slice(0, index).filter(({ kind }) => kind === protocol.kind).length;
      const dash = VARIANT_DASHES[variant % VARIANT_DASHES.length];
      const [label, color] = [labels[index] ?? "", protocolColor(protocol.kind)];
      return { ...blank(), protocol, label, color, dash };
    });
    if (platformTraits(scenario).parallel !== false)
      this.baseline = { ...blank(), label: "Sequential", color: "var(--muted)", dash: [4, 4] };
    if (!known) return;
    const results = [...known.results, known.baseline];
    for (const [index, entry] of this.all.entries()) {
      const [result, error] = [results[index], known.errors?.[index]];
      if (result) record(entry, result);
      if (error) Object.assign(entry, { status: "failed", error: new Error(error) });
      entry.steered = known.steered?.[index];
      entry.times = known.times?.[index] ?? [];
    }
    this.crowded = known.crowded ?? false;
    this.compact = known.compact ?? false;
  }

  /** The protocols, then the sequential run. */
  get all(): Entry[] {
    return this.baseline ? [...this.entries, this.baseline] : this.entries;
  }

  /** The entry that is running now. */
  get active(): Entry | undefined {
    return this.current?.entry;
  }

  /** What to keep, once any protocol has given a result. */
  get outcome(): Outcome | undefined {
    const { setup, crowded, baseline, entries, all } = this;
    if (!entries.some(({ result }) => result)) return undefined;
    const ifAny = <T>(list: T[]) => (list.some(Boolean) ? list : undefined);
    return {
      setup,
      results: entries.map(({ result }) => result ?? null),
      errors: ifAny(entries.map(({ error }) => error?.message ?? null)),
      steered: ifAny(entries.map(({ steered }) => steered ?? false)),
      baseline: baseline?.error ? undefined : baseline?.result,
      times: all.map((entry) => entry.times),
      crowded,
      compact: this.compact || undefined,
    };
  }

  private get stopped(): boolean {
    return this.stopper.signal.aborted;
  }

  private get hasFigures(): boolean {
    return this.all.some(({ samples, result }) => result || samples.length > 0);
  }

  /** What to show in its place while it is starting, or after its input was refused. */
  get standIn(): Comparison | undefined {
    const isRefused = this.entries.some(({ error }) => error);
    return !this.hasFigures && (this.busy || isRefused) ? this.earlier : undefined;
  }

  /** Takes the place of another comparison, which it stops. */
  succeed(other?: Comparison): this {
    if (!other) return this;
    other.stop();
    const earlier = other.hasFigures ? other : other.earlier;
    // Another model's figures would only mislead under this one's name.
    this.earlier = earlier && titleOf(earlier.setup) === titleOf(this.setup) ? earlier : undefined;
    other.earlier = undefined;
    return this;
  }

  start(): Promise<void> {
    return onOneEngine(JSON.stringify(this.setup), (engine, standsIn) => {
      const { simulated, threaded } = platformTraits(this.setup.scenario);
      this.compact = standsIn && !simulated && (!threaded || hasThreads());
      return this.runAll(engine);
    });
  }

  private async runAll(engine: Engine): Promise<void> {
    this.engine = engine;
    this.busy = true;
    for (const entry of this.all) entry.status = "waiting";
    // Time Warp may thrash for a long while, and should not keep the others from showing.
    const isSlow = ({ protocol }: Entry) => Number(protocol?.kind === "time-warp");
    const inOrder = this.entries.toSorted((a, b) => isSlow(a) - isSlow(b));
    if (this.baseline) inOrder.splice(1, 0, this.baseline);
    for (const entry of inOrder) {
      if (entry.status === "waiting") await this.runEntry(entry);
    }
    await this.repeat(inOrder.filter(isWorthRepeating));
    const timed = this.entries.filter(({ status }) => status === "done");
    const threads = Math.max(0, ...timed.map(({ result }) => realThreadsOf(result)));
    if (threads > 0 && !this.stopped)
      this.crowded = await isMachineBusy(threads, this.stopper.signal, engine);
    this.busy = false;
  }

  /** Goes round by round, so that a change in the machine's load falls on all alike. */
  private async repeat(entries: Entry[]): Promise<void> {
    if (entries.length === 0) return;
    const runs = new Map(entries.map((entry) => [entry, [entry.result as Result]]));
    this.repeating = true;
    const until = performance.now() + PATIENCE_MS;
    for (let made = 1; made < RUNS[performance.now() < until ? "most" : "least"]; made++) {
      for (const [entry, results] of runs) {
        if (this.stopped || this.held !== null) break;
        // A repeat that fails or is stopped leaves the finished runs as they are.
        const result = await this.launch(entry).catch(() => undefined);
        if (!result || result.ended === "cancelled" || this.held !== null) continue;
        results.push(result);
        if (entry.protocol) this.listener.ended({ protocol: entry.protocol, result });
      }
    }
    // Only now, since redrawing the charts would take a core from the runs.
    for (const [entry, results] of runs) {
      entry.times = results.map(({ completion_seconds }) => completion_seconds);
      results.sort((a, b) => a.completion_seconds - b.completion_seconds);
      record(entry, results[(results.length - 1) >> 1] as Result);
    }
    this.repeating = false;
  }

  /** Stops the current run and goes on with the next. */
  skip(): void {
    this.current?.stopper.abort();
  }

  stop(): void {
    this.stopper.abort();
    for (const entry of this.all) if (entry.status === "waiting") entry.status = "idle";
    this.skip();
  }

  hold(scale: number | null): void {
    this.held = scale;
    if (scale !== null) this.heldValues.add(scale);
    if (this.current?.entry.status === "running") this.current.running.setScale(scale);
  }

  /** A run may be over before it hears of a new s, so only its samples can say that it used one. */
  private usesHeld({ scale }: Sample): boolean {
    return [...this.heldValues].some((held) => Math.abs(Number(scale) - held) <= 1e-6 * held);
  }

  /** Real seconds in which the page was frozen or the machine slept are not the run's. */
  private async launch(entry: Entry, onProgress?: (progress: Progress) => void): Promise<Result> {
    const { protocol } = entry;
    const stopper = new AbortController();
    for (let retries = 0; ; retries++) {
      const pauses = new Pauses();
      const running = (protocol ? run : runBaseline)(
        { ...this.setup.scenario, protocol },
        {
          signal: stopper.signal,
          onProgress(progress) {
            pauses.note();
            onProgress?.(progress);
          },
        },
        this.engine,
      );
      if (this.held !== null) running.setScale(this.held);
      this.current = { entry, running, stopper };
      const result = await running.finally(() => {
        pauses.end();
        this.current = undefined;
      });
      const isSpoilt =
        result.clock === "real" && pauses.seconds > PAUSED.share * result.completion_seconds;
      if (!isSpoilt || stopper.signal.aborted || retries === PAUSED.retries) return result;
      if (onProgress) entry.samples = [];
    }
  }

  private async runEntry(entry: Entry): Promise<void> {
    let started: number | undefined;
    const running = this.launch(entry, (progress) => {
      const { fraction, warning: _, ...sample } = progress;
      started ??= performance.now();
      this.warning = paceWarning(progress, (performance.now() - started) / 1000);
      entry.fraction = fraction ?? undefined;
      addSample(entry, sample);
      entry.steered ||= this.usesHeld(sample);
      this.listener.changed();
    });
    const signal = this.current?.stopper.signal;
    entry.status = "running";
    this.listener.changed();
    try {
      record(entry, await running);
      entry.steered ||= entry.samples.some((sample) => this.usesHeld(sample));
    } catch (error) {
      if (error === signal?.reason) entry.status = entry.samples.length > 0 ? "stopped" : "idle";
      else this.fail(entry, error as Error);
    }
    this.warning = "";
    if (entry.protocol) this.listener.ended(entry);
    this.listener.changed();
  }

  private fail(entry: Entry, error: Error): void {
    const { partial, kind, field } =
      error instanceof ElasticError ? error : ({} as Partial<ElasticError>);
    if (partial) record(entry, partial);
    Object.assign(entry, { status: isQuestion(error) ? "idle" : "failed", error });
    // What is wrong with the scenario itself is wrong under every protocol.
    if (kind === "input" && !field?.startsWith("protocol")) this.stop();
    // With no protocol left, there is nothing to set the sequential run against.
    else if (this.entries.every(({ status }) => status === "failed")) this.stop();
  }
}

function isWorthRepeating({ status, result, steered }: Entry): boolean {
  const isShort = result?.clock === "real" && result.completion_seconds < SHORT_RUN_SECONDS;
  return status === "done" && isShort && !steered;
}

function realThreadsOf(result?: Result): number {
  return result && platformTraits(result.scenario).threaded ? result.processors.length : 0;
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
