// Logical time as it passes for a viewer, and the frame that belongs to it.
import { type Focus, type Frame, type Playback, playbackOf, type Scenario } from "../engine";
import { messageOf } from "../ui/format";

/** At the usual speed, an LP has so many events in a second. */
const EVENTS_A_SECOND = 3;
/** Tokens glide between frames, so more of those would show nothing more. */
const FRAME_MS = 50;

export class Player {
  frame?: Frame;
  error = "";
  isPlaying = false;
  /** As a multiple of the usual one. */
  speed = 1;
  private focus: Focus = { time: 0, lp: 0 };
  private readonly playback: Playback;
  private endTime: number | null = null;
  private pace = 1;
  private furthest = 0;
  private isBusy = true;
  private isClosed = false;
  /** Whether the focus has changed since the last frame was asked for. */
  private isBehind = true;

  constructor(
    scenario: Scenario,
    private readonly changed: () => void,
  ) {
    this.playback = playbackOf(scenario);
    this.playback.opened.then(({ end_time, pace }) => {
      [this.endTime, this.pace, this.isBusy] = [end_time, pace, false];
      this.catchUp();
    }, this.fail);
  }

  /** The time that is wanted, which the frame may not have reached yet. */
  get time(): number {
    return this.focus.time;
  }

  get followed(): number | undefined {
    return this.focus.followed;
  }

  /** A model that runs until it drains shows its end only when it gets there. */
  get end(): number {
    return this.endTime ?? Math.max(2 * this.furthest, 100 * this.pace);
  }

  /** Logical time in a second. */
  get rate(): number {
    return this.speed * this.pace * EVENTS_A_SECOND;
  }

  close(): void {
    this.isClosed = true;
    this.playback.close();
  }

  look(change: Partial<Focus>): void {
    [this.focus, this.isBehind] = [{ ...this.focus, ...change }, true];
    this.changed();
    this.catchUp();
  }

  play(plays: boolean): void {
    this.isPlaying = plays;
    this.look(plays && this.frame?.is_over ? { time: 0 } : {});
  }

  private readonly fail = (error: unknown): void => {
    if (this.isClosed) return;
    [this.error, this.isPlaying] = [messageOf(error), false];
    this.changed();
  };

  private async catchUp(): Promise<void> {
    if (this.isBusy) return;
    this.isBusy = true;
    while ((this.isBehind || this.isPlaying) && !this.isClosed && !this.error) {
      const start = performance.now();
      await this.step().catch(this.fail);
      if (!this.isPlaying || this.isBehind) continue;
      await new Promise((resolve) => setTimeout(resolve, FRAME_MS - (performance.now() - start)));
      // A hidden tab gets no animation frames, and so stands still.
      await new Promise(requestAnimationFrame);
      if (!this.isPlaying || this.isBehind) continue;
      const seconds = Math.min(performance.now() - start, 4 * FRAME_MS) / 1000;
      this.focus.time = Math.min(this.end, this.focus.time + seconds * this.rate);
    }
    this.isBusy = false;
  }

  private async step(): Promise<void> {
    this.isBehind = false;
    const frame = await this.playback.frame(this.focus);
    [this.frame, this.furthest] = [frame, Math.max(this.furthest, frame.time)];
    if (!this.isBehind) {
      this.focus.lp = frame.lp;
      if (frame.error) this.focus.time = frame.time;
      this.isBehind = frame.time < this.focus.time;
      if (frame.is_over && (frame.error || this.endTime === null || frame.time >= this.end))
        this.isPlaying = false;
    }
    this.changed();
  }
}
