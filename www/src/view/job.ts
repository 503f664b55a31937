import type { Measurement } from "../engine";
import { messageOf } from "../ui/format";

/** What every experiment's summary has. */
export interface Tally {
  finished: number;
  planned: number;
  notes: string[];
}

/** How the engine runs an experiment: `sweep`, `study`, `advise` and `calibrate` all fit. */
export type Launch<S> = (options: {
  signal: AbortSignal;
  earlier: Measurement[];
  onProgress(progress: { finished: number; planned: number; summary?: S }): void;
}) => Promise<S & { measurements: Measurement[]; csv: string }>;

const NO_RUNS = { summary: undefined, measurements: [], finished: 0, planned: 0, csv: "" };

/** An experiment's runs. Stopping keeps the finished ones, and the same question resumes from them. */
export class Job<S extends Tally> {
  summary?: S;
  finished = 0;
  planned = 0;
  /** One row per run. */
  csv = "";
  error = "";
  private question = "";
  private measurements: Measurement[] = [];
  private stopper?: AbortController;

  get running(): boolean {
    return this.stopper !== undefined;
  }

  /** Whether the summary belongs to this question. */
  answers(question: unknown): boolean {
    return JSON.stringify(question) === this.question;
  }

  /** Gives the question of the runs under way, where that was not known at their start. */
  rename(question: unknown): void {
    this.question = JSON.stringify(question);
  }

  canResume(question: unknown): boolean {
    return this.answers(question) && this.finished > 0 && this.finished < this.planned;
  }

  stop(): void {
    this.stopper?.abort();
  }

  async start(question: unknown, launch: Launch<S>, changed: () => void): Promise<void> {
    this.stop();
    const { summary, measurements, finished, planned, csv, question: asked } = this;
    const earlier = { summary, measurements, finished, planned, csv, question: asked };
    if (!this.canResume(question)) Object.assign(this, NO_RUNS);
    const stopper = new AbortController();
    [this.stopper, this.question, this.error] = [stopper, JSON.stringify(question), ""];
    const update = (change: object) => {
      if (stopper === this.stopper) Object.assign(this, change);
      changed();
    };
    changed();
    try {
      const onProgress = ({ finished, planned, summary = this.summary }: Partial<Job<S>>) =>
        update({ finished, planned, summary });
      const summary = await launch({
        signal: stopper.signal,
        earlier: this.measurements,
        onProgress,
      });
      const { finished, planned, csv, measurements } = summary;
      update({ summary, finished, planned, csv, measurements });
    } catch (error) {
      // A typo must not cost the last results.
      const kept = this.finished > 0 ? {} : earlier;
      // The form has no list called `vary`, and the message names the field anyway.
      const message = messageOf(error).replace(/^vary\.\d+: /, "");
      if (!stopper.signal.aborted) update({ ...kept, error: message });
    }
    if (stopper === this.stopper) this.stopper = undefined;
    changed();
  }
}
