import type { ReactiveController, ReactiveControllerHost } from "lit";
import type { Lane, Recording } from "./recording";
import { LANES_PER_PAGE } from "./scene";
import { countUpTo } from "./search";

/** At normal speed, the playhead crosses the diagram in this many seconds, whatever the zoom. */
const CROSSING_SECONDS = 14;
/** While it plays, the diagram scrolls once the playhead is this far across. */
const FOLLOW_AT = 0.8;
/** A replay opens this share of the diagram before its first rollback, which is two seconds of play. */
const LEAD_IN = 0.15;
const MAX_ZOOM = 1e7;

/** The one clock of a replay: the moment shown, and the stretch of time in view. */
export class Playhead implements ReactiveController {
  now = 0;
  end = 1;
  from = 0;
  span = 1;
  speed = 1;
  /** The moments at which something happens, ascending. */
  private steps = new Float64Array();
  private frame?: number;

  constructor(private readonly host: ReactiveControllerHost) {
    host.addController(this);
  }

  hostDisconnected(): void {
    this.pause();
  }

  get playing(): boolean {
    return this.frame !== undefined;
  }

  /** Goes to just before the first rollback, and zooms so that about `events` executions of the busiest processor are in view. */
  load(recordings: Recording[], events: number): void {
    this.pause();
    this.end = Math.max(...recordings.map(({ end }) => end)) || 1;
    const lanes = recordings.flatMap(({ lanes }) => lanes);
    const moments = [
      lanes.flatMap(({ executions }) => executions.map(({ end }) => end)),
      recordings.flatMap(({ rollbacks }) => rollbacks.map(({ start }) => start)),
      recordings.flatMap(({ messages }) => messages.map(({ end }) => end)),
    ];
    this.steps = Float64Array.from(moments.flat()).sort();
    const stretchOf = ({ executions }: Lane) =>
      (executions[events]?.end ?? Infinity) - (executions[0]?.start ?? 0) || Infinity;
    const span = Math.min(...lanes.map(stretchOf));
    // Real threads take a while to start.
    this.now = Math.min(
      this.end,
      ...lanes.map(({ executions }) => executions[0]?.start ?? Infinity),
    );
    this.view(this.now, span > this.end / 1.5 ? this.end : span);
    const firsts = recordings.map(
      ({ rollbacks }) =>
        rollbacks.find(({ processor }) => processor < LANES_PER_PAGE)?.start ?? Infinity,
    );
    const first = Math.min(...firsts);
    // A run that is in view whole is short enough to be seen from its start.
    if (first === Infinity || this.span === this.end) return;
    this.now = Math.max(this.now, first - LEAD_IN * this.span);
    this.view(Math.max(this.from, first - this.span / 2), this.span);
  }

  play(): void {
    if (this.playing) return;
    if (this.now >= this.end) this.seek(0);
    this.reveal();
    let before = performance.now();
    const advance = (time: number) => {
      // A hidden tab gets no frames, and must not jump ahead when it comes back.
      const elapsed = Math.min(Math.max(time - before, 0) / 1000, 0.25);
      before = time;
      const followed = this.now >= this.from && this.now <= this.from + this.span;
      this.now = Math.min(
        this.end,
        this.now + (elapsed * this.speed * this.span) / CROSSING_SECONDS,
      );
      const from = followed ? Math.max(this.from, this.now - FOLLOW_AT * this.span) : this.from;
      this.frame = this.now < this.end ? requestAnimationFrame(advance) : undefined;
      this.view(from, this.span);
    };
    this.frame = requestAnimationFrame(advance);
  }

  pause(): void {
    if (this.frame !== undefined) cancelAnimationFrame(this.frame);
    this.frame = undefined;
    this.host.requestUpdate();
  }

  toggle(): void {
    if (this.playing) this.pause();
    else this.play();
  }

  seek(now: number): void {
    this.now = Math.max(0, Math.min(this.end, now));
    this.reveal();
  }

  /** Pauses at the next or previous moment at which something happens. */
  step(direction: 1 | -1): void {
    this.pause();
    // Sums of costs that should be equal differ in their last digits.
    const slack = this.end * 1e-12;
    const upTo = (moment: number) => countUpTo(this.steps, moment);
    if (direction < 0) this.seek(this.steps[upTo(this.now - slack) - 1] ?? 0);
    else {
      const next = this.steps[upTo(this.now + slack)] ?? this.end;
      this.seek(Math.max(next, this.steps[upTo(next + slack) - 1] ?? 0));
    }
  }

  view(from: number, span: number): void {
    this.span = Math.max(this.end / MAX_ZOOM, Math.min(this.end, span));
    this.from = Math.max(0, Math.min(this.end - this.span, from));
    this.host.requestUpdate();
  }

  /** Magnifies about a moment, which stays where it is: by default the playhead, if it is in view. */
  zoom(factor: number, about?: number): void {
    const { now, from, span, end } = this;
    const fixed = about ?? (now >= from && now <= from + span ? now : from + span / 2);
    const next = Math.max(end / MAX_ZOOM, Math.min(end, span / factor));
    this.view(fixed - ((fixed - from) * next) / span, next);
  }

  private reveal(): void {
    const { now, from, span } = this;
    this.view(now < from || now > from + span ? now - span / 2 : from, span);
  }
}
