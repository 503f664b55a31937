// The lab's entries in the browser's history.
import { fragmentOf, type Place } from "../setup/address";
import { textOf } from "../setup/setup";

/** Browsers refuse addresses not much longer than this. */
const MAX_FRAGMENT = 1_000_000;
const MAX_KEPT = 30;

/** Keeps the address up to date, and the recent places in memory, so that Back brings their results too. */
export class Visits<T extends Place> {
  private readonly kept = new Map<number, T>();
  private writes = 0;
  private isNew = false;

  /** `arrive` gets the place if it is still known; otherwise the address has to be read. */
  constructor(arrive: (place?: T) => void) {
    addEventListener("popstate", () => {
      [this.writes, this.isNew] = [this.writes + 1, false];
      arrive(this.kept.get(history.state));
    });
  }

  /** The next place to be written gets an entry of its own. */
  begin(): void {
    this.isNew = true;
  }

  async write(place: T, title: string): Promise<void> {
    const write = ++this.writes;
    const text = textOf(place.setup.scenario);
    // No text shrinks that much, and packing a large file would take seconds.
    const fragment = text.length > 10 * MAX_FRAGMENT ? "" : await fragmentOf(place);
    if (write !== this.writes) return;
    const short = fragment.length > 1 && fragment.length < MAX_FRAGMENT ? fragment : "";
    const id = (!this.isNew && history.state) || Math.random();
    const address = `${location.pathname}${location.search}${short}`;
    history[this.isNew ? "pushState" : "replaceState"](id, "", address);
    [this.isNew, document.title] = [false, title];
    this.kept.delete(id);
    this.kept.set(id, place);
    for (const old of [...this.kept.keys()].slice(0, -MAX_KEPT)) this.kept.delete(old);
  }
}
