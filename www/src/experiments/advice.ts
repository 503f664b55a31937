// "Will my model parallelise?": the verdict, its reasons, the speed-ups and the ranking.

import { html, nothing } from "lit";
import { saveCsv } from "../chart/csv";
import type { ChartData } from "../chart/data";
import { advise, type Question as QuestionOf, type SummaryOf } from "../engine";
import { valueIn } from "../forms/inputs";
import { choicesOf } from "../forms/schema";
import { mainScenario } from "../setup/setup";
import { swatch } from "../ui/controls";
import { counted, formatNumber, formatSeconds, words } from "../ui/format";
import { icon } from "../ui/icons";
import { protocolColor, protocolName } from "../ui/protocols";
import type { Launch } from "../view/job";
import { menu, type Option, setters, text } from "./controls";
import { type Context, Experiment } from "./experiment";
import { timeUse } from "./responses";

type Question = QuestionOf<"advice">;
type Findings = SummaryOf<"advice">;
type Candidate = Findings["ranking"][number];

const CALIBRATED = "calibrated";
const FIRST_RANKS = 8;

const nameOf = ({ protocol, processors }: Candidate) =>
  protocol === "sequential"
    ? "Sequential"
    : `${protocolName(protocol)} on ${counted(processors, "processor")}`;

/** The engine's sentences call protocols and fields as the command line does. */
function withNames(sentence: string, { ranking }: Findings): string {
  const name = (word: string) =>
    ranking.some(({ protocol }) => protocol === word) ? protocolName(word) : word;
  return sentence
    .replace(/[a-z-]+(?= on \d)/g, name)
    .replace("`pilot_seconds`", "more time in `Follow the run for`")
    .replace("set model.cost", "set `Cost`")
    .replace(/`([^`]*)`/g, "“$1”");
}

export class Advice extends Experiment<Question, Findings> {
  readonly id = "advice";
  readonly title = "Speed-up and advice";
  protected readonly heading = "Will this model parallelise?";
  protected readonly introduction =
    "Predicts the completion time under each protocol and number of processors, and says what limits the model.";
  readonly settings = { machine: "", processors: "", protocols: "all", pilot: "" };
  private readonly shown = { candidate: "", everyRank: false };

  protected question({ setup, calibrated }: Context): Question {
    const { machine, processors, protocols, pilot } = this.settings;
    return {
      scenario: mainScenario(setup),
      processors: processors
        .split(/[\s,;]+/)
        .filter(Boolean)
        .map(valueIn),
      machine: machine === CALIBRATED ? calibrated : machine || undefined,
      protocols:
        protocols === "all" ? undefined : [...new Set(setup.protocols.map(({ kind }) => kind))],
      pilot_seconds: pilot.trim() ? valueIn(pilot) : undefined,
    } as Question;
  }

  definition(context: Context): object {
    return { kind: "advice", ...this.question(context) };
  }

  protected launch(question: Question): Launch<Findings> {
    this.shown.candidate = "";
    return (options) => advise(question, options);
  }

  protected form({ setup, schema, calibrated, changed }: Context) {
    const set = setters(this.settings, changed);
    const simulated = choicesOf(schema?.properties?.platform ?? {}).find(
      ({ name }) => name === "virtual",
    );
    const named = choicesOf(simulated?.schema.properties?.machine ?? {});
    const machines: Option[] = [
      ["", setup.scenario.platform?.kind === "virtual" ? "The scenario's" : "This machine"],
      ...(calibrated ? [[CALIBRATED, "This browser, as calibrated"] as Option] : []),
      ...named.flatMap(({ name, label }): Option[] => (name ? [[name, label]] : [])),
    ];
    const protocols: Option[] = [
      ["all", "All"],
      ["chosen", "The scenario's"],
    ];
    return html`<div class="fields">
      ${menu("Machine", machines, this.settings.machine, set("machine"))}
      ${text("Processor counts", this.settings.processors, set("processors"), "2, 4, 8, 16, 32, 64")}
      ${menu("Protocols to rank", protocols, this.settings.protocols, set("protocols"))}
      ${text("Follow the run for", this.settings.pilot, set("pilot"), "10 s")}
    </div>`;
  }

  private ranking({ ranking, advised }: Findings, chosen: Candidate | undefined, context: Context) {
    const set = setters(this.shown, context.changed);
    const { everyRank } = this.shown;
    const isNamed = (candidate: Candidate) =>
      candidate.protocol === "sequential" || (advised && nameOf(candidate) === nameOf(advised));
    const row = (candidate: Candidate, index: number) =>
      everyRank || index < FIRST_RANKS || isNamed(candidate)
        ? html`<tr>
            <th scope="row"><button class="quiet small" aria-pressed=${candidate === chosen} @click=${() => set("candidate")(nameOf(candidate))}>
              <span class="rank">${index + 1}</span>${swatch(protocolColor(candidate.protocol))}
              ${protocolName(candidate.protocol)}<span class="unseen">on ${candidate.processors}</span>
            </button></th>
            <td>${candidate.processors}</td>
            <td>${candidate.cut_short ? "≈ " : ""}${formatSeconds(candidate.seconds)}</td>
            <td>${formatNumber(candidate.speedup)}×</td>
          </tr>`
        : nothing;
    return html`<section class="card">
      <h3>Ranking</h3>
      <p class="hint">Predicted times; ≈ marks one from a trial that was cut short, which is never advised. Choose a row to see where its time goes.</p>
      <div class="scroll" tabindex="0" role="group" aria-label="Ranking"><table class="ranking">
        <thead><tr>${["Protocol", "Processors", "Time", "Speed-up"].map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
        <tbody>${ranking.map(row)}</tbody>
      </table></div>
      <button class="small" ?hidden=${ranking.length <= FIRST_RANKS + 1} @click=${() => set("everyRank")(!everyRank)}>
        ${everyRank ? "Show the best only" : `Show all ${ranking.length}`}
      </button>
    </section>`;
  }

  protected findings(summary: Findings, context: Context) {
    const { verdict, headline, reasons, remarks, ranking, advised } = summary;
    const parallel = ranking.filter(({ protocol }) => protocol !== "sequential");
    const wanted = this.shown.candidate || (advised && nameOf(advised));
    const chosen = ranking.find((one) => nameOf(one) === wanted) ?? parallel[0];
    const point = (title: string, text: string) =>
      html`<dt>${words(title)}</dt><dd>${withNames(text, summary)}</dd>`;
    return html`
      <section class="card stack advice" ?hidden=${this.job.running}>
        <p class="verdict">${withNames(headline, summary)}</p>
        <p>${withNames(verdict.slice(headline.length), summary)}</p>
        <dl>
          ${reasons.map(({ limit, text }) => point(limit, text))}
          ${remarks.map(({ topic, text }) => point(topic, text))}
        </dl>
        ${partitionExport(summary)}
      </section>
      <div class="figures">
        <elastic-chart class="card" .data=${speedups(summary)}></elastic-chart>
        <elastic-chart class="card" .data=${parallelism(summary)}></elastic-chart>
        ${this.ranking(summary, chosen, context)}
        ${chosen?.time_use?.length ? html`<elastic-bars class="card" .data=${timeUse(chosen.time_use, nameOf(chosen))}></elastic-bars>` : nothing}
      </div>`;
  }
}

function partitionExport({ partition, cut }: Findings) {
  if (!cut) return nothing;
  const save = () => saveCsv("partition", [["entity", "processor"], ...Object.entries(partition)]);
  return html`<div class="row">
    <button class="small" @click=${save}>
      ${icon("save")} The partition for ${counted(cut.processors, "processor")}, as CSV
    </button>
  </div>`;
}

function speedups({ ranking, bound }: Findings): ChartData {
  const parallel = ranking.filter(({ protocol }) => protocol !== "sequential");
  const counts = [...new Set(parallel.map(({ processors }) => processors))].sort((a, b) => a - b);
  const lines = [...Map.groupBy(parallel, ({ protocol }) => protocol)].map(([kind, all]) => {
    const runs = all.toSorted((a, b) => a.processors - b.processors);
    const [x, y] = [runs.map(({ processors }) => processors), runs.map(({ speedup }) => speedup)];
    return { label: protocolName(kind), color: protocolColor(kind), x, y, points: true };
  });
  return {
    title: "Speed-up against processors",
    help: "The longest chain of dependent events sets the bound.",
    x: { title: "Processors", log: true, ticks: counts },
    y: { title: "Speed-up over the sequential run", log: true },
    // The best comes last, so that it is drawn over any that it ties with.
    lines: lines.reverse(),
    rules: [
      ...(bound
        ? [{ label: `Critical-path bound, ${formatNumber(bound)}`, color: "var(--text)", y: bound }]
        : []),
      { label: "Sequential", color: "var(--line-strong)", y: 1 },
    ],
  };
}

function parallelism({ critical_path, bound }: Findings): ChartData {
  const stretches = critical_path?.parallelism ?? [];
  const [x, y] = [stretches.map(({ time }) => time), stretches.map((one) => one.parallelism)];
  return {
    title: "Parallelism over time",
    help: "The work in each stretch of logical time, divided by what it adds to the critical path.",
    x: { title: "Logical time" },
    y: { title: "Parallelism" },
    lines: [{ label: "In each stretch", color: "var(--series-0)", x, y }],
    rules: bound ? [{ label: "Over the whole run", color: "var(--text)", y: bound }] : [],
  };
}
