import type { Axis, ChartData } from "../chart/data";
import type { Sample } from "../engine";
import { bytesUnit, secondsUnit } from "../ui/format";
import type { Entry } from "./comparison";

interface Measure {
  /** Its name in a widget's `controls`. */
  id: string;
  title: string;
  help: string;
  axis: Axis;
  /** Whether it says anything of the sequential run. */
  withBaseline?: boolean;
  of(sample: Sample): number | null | undefined;
}

/** Older results have only the bytes at the moment of each sample. */
export const bytesOf = ({ bytes, peak_bytes = 0 }: Sample & { peak_bytes?: number }): number =>
  Math.max(bytes, peak_bytes);

export const MEASURES: Measure[] = [
  {
    id: "progress",
    title: "Progress",
    help: "Events that can no longer be undone.",
    axis: { title: "Committed", unit: "events" },
    withBaseline: true,
    of: (sample) => sample.committed_events,
  },
  {
    id: "rollbacks",
    title: "Rolled-back events",
    help: "Work that ran too early and was undone.",
    axis: { title: "Rolled back", unit: "events" },
    of: (sample) => sample.rolled_back_events,
  },
  {
    id: "memory",
    title: "Memory",
    help: "States, events and rollback history: the most in use since the point before.",
    axis: { title: "In use", unit: "B" },
    of: bytesOf,
  },
  {
    id: "depth",
    title: "Rollback depth",
    help: "How much each rollback undoes.",
    axis: { title: "Mean depth", unit: "events" },
    of: (sample) => sample.rollback_depth || null,
  },
  {
    id: "scale",
    title: "Scaling factor s",
    help: "The wait per unit of logical time ahead.",
    axis: { title: "s", unit: "seconds per unit", log: true },
    of: (sample) => sample.scale || null,
  },
];

export function chartOf(
  { title, help, axis, of }: Measure,
  entries: Entry[],
  clock: string,
): ChartData {
  const samples = entries.flatMap((entry) => entry.samples);
  const most = (value: Measure["of"]) =>
    samples.reduce((max, sample) => Math.max(max, value(sample) ?? 0), 0);
  const time = secondsUnit(most(({ seconds }) => seconds));
  const unit = axis.unit === "B" ? bytesUnit(most(of)) : { name: axis.unit, size: 1 };
  const scaled = (value?: number | null) => (value == null ? null : value / unit.size);
  const lines = entries.map(({ label, color, dash, samples }) => ({
    label,
    color,
    dash,
    x: samples.map(({ seconds }) => seconds / time.size),
    y: samples.map((sample) => scaled(of(sample))),
  }));
  return {
    title,
    help,
    x: { title: `${clock} time`, unit: time.name },
    y: { ...axis, unit: unit.name },
    lines: lines.filter(({ y }) => !axis.log || y.some((value) => value !== null)),
  };
}
