// The lab's entries in the browser's history. Each names a page, and the work on it by its id.
import { fragmentOf, type Place, shortFragmentOf } from "../setup/address";

/** The address waits for a pause in a run of edits, since browsers limit how often it may change. */
const PAUSE_MS = 150;

export class Visits {
  private writes = 0;
  private isNew = false;
  /** The id and the page that the current entry has. */
  private written = "";

  /** `arrive` is called after Back and Forward. `overflow` is told of a setup that no address can hold. */
  constructor(
    arrive: () => void,
    private readonly overflow: () => void,
  ) {
    addEventListener("popstate", () => {
      [this.writes, this.isNew, this.written] = [this.writes + 1, false, ""];
      arrive();
    });
  }

  /** The id of the work at the current entry. A link that was just followed has none. */
  get id(): string | undefined {
    return typeof history.state === "string" ? history.state : undefined;
  }

  /** The next place to be written gets an entry of its own. */
  begin(): void {
    this.isNew = true;
  }

  async write(id: string, place: Place): Promise<void> {
    const write = ++this.writes;
    const short = shortFragmentOf(place);
    const isEdit = !this.isNew && this.written === id + short;
    // A reload finds the draft by the id, so that cannot wait for the packing.
    if (this.isNew) history.pushState(id, "", addressOf(short));
    else if (id !== this.id) history.replaceState(id, "", this.written ? addressOf(short) : null);
    [this.isNew, this.written] = [false, id + short];
    if (isEdit) await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    const fragment = write === this.writes ? await fragmentOf(place) : undefined;
    if (write !== this.writes) return;
    history.replaceState(id, "", addressOf(fragment ?? short));
    if (!fragment) this.overflow();
  }
}

function addressOf(fragment: string): string {
  return `${location.pathname}${location.search}${fragment === "#" ? "" : fragment}`;
}
