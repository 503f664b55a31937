// What all experiments share: a form, a button that runs, stops and resumes, and the findings.
import { html, nothing, type TemplateResult } from "lit";
import { saveCsv } from "../chart/csv";
import type { Platform, Schema } from "../engine";
import type { Setup } from "../setup/setup";
import { counted, formatNumber } from "../ui/format";
import { icon } from "../ui/icons";
import { Job, type Launch, type Tally } from "../view/job";
import { markedIfStale } from "../view/stale";

/** What an experiment knows of the view that shows it. */
export interface Context {
  setup: Setup;
  /** Of a scenario, once it has loaded. */
  schema?: Schema;
  /** The figures of the scenario's model, once they are known. */
  responses(): string[];
  /** This browser's costs, once they have been measured. */
  calibrated?: Platform;
  shows(control: string): boolean;
  changed(): void;
  changeSetup(setup: Setup, view?: string): void;
}

/** One tab of the view. It outlives the view, and so do its form and its results. */
export interface Topic {
  readonly id: string;
  readonly title: string;
  /** What its form holds: plain values, which links and files keep. */
  readonly settings?: object;
  readonly job?: { csv: string; summary?: object };
  /** It as a file for the command line, if that has such an experiment. */
  definition?(context: Context): object;
  /** Takes a file that was dropped on it. */
  open?(file: File | undefined, context: Context): void;
  render(context: Context): TemplateResult;
  start?(context: Context): void;
  stop?(): void;
}

export abstract class Experiment<Q, S extends Tally> implements Topic {
  abstract readonly id: string;
  abstract readonly title: string;
  protected abstract readonly heading: string;
  protected abstract readonly introduction: string;
  readonly job = new Job<S>();

  /** What the form asks now. */
  protected abstract question(context: Context): Q;
  protected abstract launch(question: Q): Launch<S>;
  protected abstract form(context: Context): unknown;
  protected abstract findings(summary: S, context: Context): unknown;

  start(context: Context): void {
    const question = this.question(context);
    this.job.start(question, this.launch(question), context.changed);
  }

  stop(): void {
    this.job.stop();
  }

  private status(stale: boolean): string {
    const { running, finished, planned } = this.job;
    const count = `${formatNumber(finished)} of ${counted(planned, "run")}`;
    if (running) return planned > 0 ? `${count}…` : "Planning…";
    if (planned === 0) return "";
    if (stale) return "The scenario or the settings have changed. Press Run.";
    return finished < planned
      ? `Stopped after ${count}, which are kept.`
      : `${counted(planned, "run")} finished.`;
  }

  render(context: Context): TemplateResult {
    const { job } = this;
    const question = this.question(context);
    const stale = !job.answers(question);
    const submit = (event: Event) => {
      event.preventDefault();
      // The fields are about to be disabled, and would take the focus with them.
      (event as SubmitEvent).submitter?.focus();
      if (job.running) job.stop();
      else this.start(context);
    };
    const label = job.running ? "Stop" : job.canResume(question) ? "Resume" : "Run";
    return html`
      <form class="card stack" aria-busy=${job.running} @submit=${submit}>
        ${
          context.shows("settings")
            ? html`<div><h2>${this.heading}</h2><p class="muted">${this.introduction}</p></div>
              <fieldset ?disabled=${job.running}>${this.form(context)}</fieldset>`
            : nothing
        }
        <div class="row controls">
          <button class="primary">${icon(job.running ? "stop" : "play")} ${label}</button>
          <progress aria-label="Runs finished" ?hidden=${!job.running && !job.canResume(question)}
            max=${job.planned || 1} .value=${job.finished}></progress>
          <p class="muted" role="status" aria-live=${job.running ? "off" : "polite"}>${this.status(stale)}</p>
          <button type="button" class="small" ?hidden=${!job.csv || job.running}
            @click=${() => saveCsv(this.id, job.csv)}>${icon("save")} Every run as CSV</button>
        </div>
        ${job.error ? html`<p class="error" role="alert">${job.error}</p>` : nothing}
        ${job.finished < job.planned || stale ? nothing : job.summary?.notes.map((note) => html`<p class="note">${note}</p>`)}
      </form>
      ${job.summary && job.finished > 0 ? markedIfStale(stale, this.findings(job.summary, context)) : nothing}`;
  }
}
