// The curves over s of Srinivasan and Reynolds (1998).
import { html } from "lit";
import type { ChartData, Rule } from "../chart/data";
import {
  engineForTiming,
  numberAt,
  type Protocol,
  run,
  type Scenario,
  type SweepPoint,
  sweep,
} from "../engine";
import { formatNumber, formatPercent, formatSeconds } from "../ui/format";
import { protocolColor } from "../ui/protocols";
import type { Launch } from "../view/job";
import { count, setters, text } from "./controls";
import { type Context, Experiment } from "./experiment";
import { lineOf, measureOf } from "./responses";
import type { SweepFindings } from "./sweep-figures";

const CURVES = [
  [
    "completion_seconds",
    "Too little waiting loses time to rollback, and too much can lose parallelism.",
  ],
  ["rollback_seconds", "Time spent on restoring states and on antimessages, over all processors."],
  [
    "mean_saved_states",
    "The states kept in case of a rollback: what running ahead costs in memory.",
  ],
] as const;

/** The powers of ten below and above the self-tuned s that are covered unless the user says. */
const DECADES = { below: 3, above: 1.5 };

interface Question {
  scenario: Scenario;
  elastic: Protocol;
  from: string;
  to: string;
  points: number;
  replications: number;
}

const scaleOf = ({ values }: SweepPoint) => (values[0] as { scale?: unknown }).scale;
const partsOf = (points: SweepPoint[]) => ({
  timeWarp: points.find((point) => scaleOf(point) === undefined),
  auto: points.find((point) => scaleOf(point) === "auto"),
  fixed: points.filter((point) => typeof scaleOf(point) === "number"),
});
const secondsOf = (point?: SweepPoint) => point?.responses.completion_seconds?.mean;

export class ScaleCurves extends Experiment<Question, SweepFindings> {
  readonly id = "scale";
  readonly title = "Curves over s";
  protected readonly heading = "How long should a processor wait?";
  protected readonly introduction =
    "Elastic Time waits s seconds for each unit of logical time that a processor is ahead, its error potential. This runs the scenario at many fixed values of s, and beside them under Time Warp and with s tuning itself.";
  readonly settings = { from: "", to: "", points: 10, replications: 3 };
  /** Where self-tuning put s in a pilot run, and for which scenario. A resumed sweep needs the same. */
  private pilot?: { scenario: string; scale?: number };

  protected question({ setup: { scenario, protocols } }: Context): Question {
    const elastic = protocols.find(({ kind }) => kind === "elastic") ?? { kind: "elastic" };
    return { scenario, elastic, ...this.settings };
  }

  protected launch({
    scenario,
    elastic,
    from,
    to,
    points,
    replications,
  }: Question): Launch<SweepFindings> {
    return async (options) => {
      const { scale: _, ...optimism } = elastic as Protocol & { scale?: unknown };
      const at = (scale: number | "auto") => ({ ...optimism, scale }) as Protocol;
      const tuned =
        (await this.tunedScale({ ...scenario, protocol: at("auto") }, options.signal)) ?? 1e-4;
      const least = (await boundIn(from, "Least s")) ?? tuned / 10 ** DECADES.below;
      const most =
        (await boundIn(to, "Greatest s")) ?? Math.max(tuned, least) * 10 ** DECADES.above;
      if (most <= least)
        throw new Error(`Greatest s: must be more than the least, which is ${formatNumber(least)}`);
      const scales = Array.from({ length: points }, (_, i) =>
        Number((least * (most / least) ** (i / (points - 1))).toPrecision(3)),
      );
      const values = [
        { ...optimism, kind: "time-warp" },
        at("auto"),
        ...[...new Set(scales)].map(at),
      ];
      return sweep({ scenario, vary: [{ path: "protocol", values }], replications }, options);
    };
  }

  private async tunedScale(scenario: Scenario, signal: AbortSignal): Promise<number | undefined> {
    const json = JSON.stringify(scenario);
    if (this.pilot?.scenario !== json) {
      const { series } = await run(scenario, { signal }, engineForTiming());
      signal.throwIfAborted();
      const scales = series.flatMap(({ scale }) => scale || []).sort((a, b) => a - b);
      this.pilot = { scenario: json, scale: scales[scales.length >> 1] };
    }
    return this.pilot.scale;
  }

  protected form({ changed }: Context) {
    const { from, to, points, replications } = this.settings;
    const set = setters(this.settings, changed);
    return html`<div class="fields">
      ${text("Least s", from, set("from"), "automatic")} ${text("Greatest s", to, set("to"), "automatic")}
      ${count("Points", points, 2, set("points"))} ${count("Replications", replications, 1, set("replications"))}
    </div>`;
  }

  private chart({ points }: SweepFindings, response: string, help: string): ChartData {
    const { timeWarp, auto, fixed } = partsOf(points);
    const { size, ...y } = measureOf(response, points);
    const level = (label: string, color: string, point?: SweepPoint): Rule[] => {
      const mean = point?.responses[response]?.mean;
      return mean === undefined ? [] : [{ label, color, y: mean / size }];
    };
    const curve = lineOf(
      fixed.map((point) => [Number(scaleOf(point)), point.responses[response]]),
      size,
    );
    const tuned = this.pilot?.scale;
    const drawn = curve.y.filter((value) => value !== null);
    return {
      title: y.title,
      help,
      x: { title: "s", unit: "seconds per unit of error potential", log: true },
      // The far end of a curve would otherwise flatten its interesting part.
      y: {
        ...y,
        log: response === "completion_seconds" && Math.max(...drawn) > 8 * Math.min(...drawn),
      },
      lines: [{ label: "Fixed s", color: protocolColor("elastic"), ...curve }],
      rules: [
        ...level("Time Warp", protocolColor("time-warp"), timeWarp),
        ...level("Self-tuning", "var(--good)", auto),
        ...(tuned ? [{ label: "Median self-tuned s", color: "var(--muted)", x: tuned }] : []),
      ],
    };
  }

  protected findings(summary: SweepFindings) {
    return html`
      <p class="card verdict" ?hidden=${summary.finished < summary.planned}>${verdict(summary.points)}</p>
      <div class="figures three">
        ${CURVES.map(([response, help]) => html`<elastic-chart class="card" .data=${this.chart(summary, response, help)}></elastic-chart>`)}
      </div>`;
  }
}

async function boundIn(typed: string, label: string): Promise<number | undefined> {
  if (typed.trim() === "") return undefined;
  const value = (await numberAt("protocol.scale", typed)) ?? 0;
  if (value > 0) return value;
  throw new Error(`${label}: "${typed}" is not a number above 0, such as 1e-4 or 100 us`);
}

function verdict(points: SweepPoint[]): string {
  const { timeWarp, auto, fixed } = partsOf(points);
  const best = fixed.toSorted((a, b) => (secondsOf(a) ?? Infinity) - (secondsOf(b) ?? Infinity))[0];
  const [plain, tuned, least] = [timeWarp, auto, best].map(secondsOf);
  if (!best || plain === undefined || tuned === undefined || least === undefined) {
    return [timeWarp, auto, best].find((point) => point?.error)?.error ?? "";
  }
  const times = `Time Warp takes ${formatSeconds(plain)} and self-tuning ${formatSeconds(tuned)}.`;
  if (least > 0.98 * plain) return `${times} No fixed s here beats Time Warp by more than 2 %.`;
  const share = (plain - tuned) / (plain - least);
  const gain = share > 0 ? ` Self-tuning gets ${formatPercent(share)} of that gain.` : "";
  return `${times} The best fixed s is ${formatSeconds(Number(scaleOf(best)))} per unit, with ${formatSeconds(least)}.${gain}`;
}
