const TICK_MS = 250;
/** A hidden tab's timers fire once a second. */
const LONGEST_TICK_MS = 1500;

/** Adds up the time for which the page stands still, as in a frozen tab or on a machine that sleeps. */
export class Pauses {
  seconds = 0;
  private last = performance.now();
  private readonly timer = setInterval(() => this.note(), TICK_MS);

  /** Notes that the page is running now. */
  note(): void {
    const now = performance.now();
    if (now - this.last > LONGEST_TICK_MS) this.seconds += (now - this.last) / 1000;
    this.last = now;
  }

  end(): void {
    this.note();
    clearInterval(this.timer);
  }
}
