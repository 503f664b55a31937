// Reads a trace into a recording.
import type { Trace, TraceEvent } from "../engine";
import { inSlices } from "../ui/slices";
import type { Execution, Lane, Message, Reading, Recording, Rollback, Span } from "./recording";
import { countUpTo } from "./search";

/** The arguments of trace entries; each category has some of them. An infinite time is null. */
interface Arguments {
  lp: number;
  time: number | null;
  id: number;
  event: number;
  sent: number[];
  undone: number[];
  cause: string;
  to: number;
  from: number;
  dur?: number;
  clock: number | null;
  next: number | null;
  unreceived: number | null;
  minimum_future: number | null;
  gvt: number | null;
}

const MICROSECOND = 1e-6;
const byStart = (a: { start: number }, b: { start: number }) => a.start - b.start;

/** The work between two chances to pause. */
const BATCH = 1000;

export function readRecording(
  trace: Trace,
  processors: number,
  finished: boolean,
  signal?: AbortSignal,
): Promise<Recording> {
  return inSlices(new Reader(processors).read(trace, finished), signal);
}

function* each<T>(items: Iterable<T>, act: (item: T) => void): Generator<void> {
  let count = 0;
  for (const item of items) {
    act(item);
    if (++count % BATCH === 0) yield;
  }
}

class Reader {
  private readonly lanes: Lane[];
  private readonly messages: Message[] = [];
  private readonly gvt: Recording["gvt"] = [];
  private readonly executions = new Map<number, Execution>();
  /** By event number. Under lazy cancellation, several executions may stand behind one copy. */
  private readonly senders = new Map<number, Execution[]>();
  private readonly sends = {
    message: new Map<number, Message>(),
    antimessage: new Map<number, Message>(),
  };
  /** Null messages have no numbers, but arrive in order. These are by channel. */
  private readonly promises = new Map<string, { sent: Message[]; arrived: number }>();
  /** Tracks come one after another, so what refers to another track waits until all are read. */
  private readonly links: (() => void)[] = [];
  private readonly lateLinks: (() => void)[] = [];
  private end = 0;

  constructor(processors: number) {
    this.lanes = Array.from({ length: processors }, () => ({
      executions: [],
      rollbacks: [],
      waits: [],
      sendings: [],
      readings: [],
    }));
  }

  private take({ name, cat, ph, tid: processor = 0, ts = 0, dur, args }: TraceEvent): void {
    const values = args as unknown as Arguments;
    const start = ts * MICROSECOND;
    if (values.gvt != null) this.gvt.push({ start, time: values.gvt });
    const lane = this.lanes[processor];
    if (!lane || ph === "M" || ph === "C") return;
    const end = (ts + (dur ?? values.dur ?? 0)) * MICROSECOND;
    const span = { processor, start, end };
    this.end = Math.max(this.end, end);
    if (cat === "event") lane.executions.push(this.execution(span, name, values));
    else if (cat === "rollback") lane.rollbacks.push(this.rollback(span, values));
    else if (cat === "wait") lane.waits.push({ kind: "wait", processor, start, end });
    else if (cat === "reduction") lane.readings.push(reading(start, values));
    else if (cat === "send") this.send(span, name as Message["kind"], values);
    else if (cat === "receive")
      this.links.push(() => this.receive(span, name as Message["kind"], values));
  }

  private senderOf(event: number, before: number): Execution | undefined {
    const senders = this.senders.get(event);
    return senders?.findLast(({ start }) => start <= before) ?? senders?.[0];
  }

  private execution(span: Span, name: string, { lp, time, id, event, sent }: Arguments) {
    // Every field is set here, so that all executions share one shape and loops over them are fast.
    const execution: Execution = {
      kind: "execution",
      processor: span.processor,
      start: span.start,
      end: span.end,
      name,
      lp,
      time: time ?? Infinity,
      sender: undefined,
      message: undefined,
      undoneBy: undefined,
      undoneAt: Infinity,
      committedAt: Infinity,
    };
    this.executions.set(id, execution);
    for (const copy of sent) this.senders.set(copy, [...(this.senders.get(copy) ?? []), execution]);
    this.links.push(() => {
      execution.sender = this.senderOf(event, execution.start);
      execution.message = this.sends.message.get(event);
    });
    return execution;
  }

  private rollback(span: Span, { lp, time, cause, event, undone }: Arguments): Rollback {
    const rollback: Rollback = {
      ...span,
      kind: "rollback",
      lp,
      time: time ?? Infinity,
      byAntimessage: cause === "antimessage",
      undone: undone.flatMap((id) => this.executions.get(id) ?? []).sort(byStart),
      children: [],
      antimessages: [],
    };
    for (const execution of rollback.undone) {
      [execution.undoneBy, execution.undoneAt] = [rollback, rollback.start];
    }
    this.lateLinks.push(() => {
      rollback.sender = this.senderOf(event, rollback.start);
      rollback.message = this.sends[rollback.byAntimessage ? "antimessage" : "message"].get(event);
      if (rollback.message) rollback.message.caused = rollback;
      if (rollback.byAntimessage) rollback.parent = rollback.sender?.undoneBy;
      rollback.parent?.children.push(rollback);
    });
    return rollback;
  }

  private channel(from: number, to: number) {
    const channel = this.promises.get(`${from} ${to}`) ?? { sent: [], arrived: 0 };
    this.promises.set(`${from} ${to}`, channel);
    return channel;
  }

  private send(span: Span, kind: Message["kind"], { event, to, time }: Arguments): void {
    const { processor, start, end } = span;
    const sendings = this.lanes[processor]?.sendings;
    if (end > start && sendings?.at(-1)?.start !== start) sendings?.push(span);
    const message: Message = {
      kind,
      processor,
      to,
      time: time ?? Infinity,
      start: end,
      end: Infinity,
    };
    this.messages.push(message);
    if (kind === "null message") {
      this.channel(processor, to).sent.push(message);
      return;
    }
    this.sends[kind].set(event, message);
    this.lateLinks.push(() => {
      message.sender = this.senderOf(event, message.start);
      if (kind === "antimessage") message.sender?.undoneBy?.antimessages.push(message);
    });
  }

  private receive({ processor, start }: Span, kind: Message["kind"], { event, from }: Arguments) {
    const nextOn = (channel: ReturnType<Reader["channel"]>) => channel.sent[channel.arrived++];
    const message =
      kind === "null message" ? nextOn(this.channel(from, processor)) : this.sends[kind].get(event);
    if (message?.to === processor) message.end = Math.max(message.start, start);
  }

  *read(trace: Trace, finished: boolean): Generator<void, Recording> {
    const truncated = trace.otherData.truncated || !finished;
    yield* each(trace.traceEvents, (entry) => this.take(entry));
    for (const links of [this.links, this.lateLinks]) yield* each(links, (link) => link());
    const { lanes, end } = this;
    const gvt = rising(this.gvt.sort(byStart)).filter(({ start }) => !truncated || start <= end);
    yield* each(this.executions.values(), (execution) => {
      if (execution.undoneBy) return;
      const passed = gvt[countUpTo(gvt, execution.time, ({ time }) => time)]?.start;
      const committedAt = Math.min(passed ?? Infinity, truncated ? Infinity : end);
      execution.committedAt = Math.max(execution.end, committedAt);
    });
    const messages = this.messages.filter((message) => message.end < Infinity).sort(byStart);
    yield;
    return {
      lanes,
      messages,
      rollbacks: lanes.flatMap(({ rollbacks }) => rollbacks).sort(byStart),
      gvt,
      longestTransit: messages.reduce((most, { start, end }) => Math.max(most, end - start), 0),
      executionCount: this.executions.size,
      end,
      truncated,
    };
  }
}

function reading(start: number, { clock, next, unreceived, minimum_future }: Arguments): Reading {
  return {
    start,
    clock: clock ?? 0,
    next: next ?? Infinity,
    unreceived: unreceived ?? Infinity,
    minimumFuture: minimum_future ?? Infinity,
  };
}

/** Processors learn of GVT at different moments; the first to know counts. */
function rising(values: Recording["gvt"]): Recording["gvt"] {
  let highest = -Infinity;
  return values.filter(({ time }) => {
    const rises = time > highest;
    if (rises) highest = time;
    return rises;
  });
}
