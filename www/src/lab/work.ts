// What the lab shows, and every way in which that changes: the document, its page and its results.
import type { ReactiveControllerHost } from "lit";
import { resolve } from "../engine";
import { type Page, type Place, pageInAddress, readAddress } from "../setup/address";
import { Document, type Revision } from "../setup/document";
import { claimDraft, keepDraft, listDrafts, openDraft, ownDraft, readDraft } from "../setup/drafts";
import type { Outcome, SetupChange } from "../setup/events";
import { OPENING } from "../setup/opening";
import { FIRST_SCRIPT, needsScript, type ScriptModel, withScript } from "../setup/script";
import { borrowedFrom, type Setup } from "../setup/setup";
import { messageOf } from "../ui/format";
import { recallOutcome, remember } from "./history";
import { Visits } from "./visits";

const MAX_OUTCOMES = 30;
const NO_STORAGE =
  "This browser's storage is full or blocked, so drafts and the history will not outlast the page. Save your work as files instead.";

export interface Listener {
  /** There is another setup, to which no earlier message applies. */
  changed(): void;
  failed(message: string): void;
}

export class Work {
  page = pageInAddress();
  /** Whether an experiment is to start at once. */
  startsExperiment = false;
  readonly document = new Document(
    () => this.follow(),
    async (revision) => (await keepDraft(revision.id, revision)) || this.tellOfStorage(),
  );

  private readonly visits = new Visits(
    () => this.followAddress(),
    () => this.document.keep(),
  );
  /** The last comparison of each recent setup, so that Undo and Back bring the results too. */
  private readonly outcomes = new Map<Setup, Outcome>();
  /** Counts what the user has asked to see, so that a slow link or file gives way to a later one. */
  private requests = 0;
  /** Whether the opening stands in for a link that could not be read, which the address must keep. */
  private standIn?: Revision;
  private followed?: Setup;
  private toldOfStorage = false;

  constructor(
    private readonly host: ReactiveControllerHost,
    private readonly listener: Listener,
  ) {
    this.followAddress();
  }

  get place(): Place {
    const { setup = OPENING, preset } = this.document.current ?? {};
    return { setup, preset, ...this.page };
  }

  get outcome(): Outcome | undefined {
    return this.outcomes.get(this.place.setup);
  }

  /** Gives a test of whether the user has asked for nothing else since. */
  request(): () => boolean {
    const request = ++this.requests;
    return () => request === this.requests;
  }

  /** Moves to a page that Back will leave again, and to other work if that is given. */
  go(page: Page, work?: Omit<Revision, "id">, outcome?: Outcome): void {
    this.visits.begin();
    [this.page, this.startsExperiment, this.standIn] = [page, false, undefined];
    if (outcome) this.noteOutcome(outcome);
    if (work) this.document.open(work);
    else this.follow();
  }

  /** Notes what a view shows by now, which is no new place. */
  amend(page: Page): void {
    this.page = page;
    this.follow();
  }

  change(change: SetupChange, autorun = true): void {
    const { view, topic } = change;
    const before = this.document.current;
    if (view) this.page = { view, topic };
    this.startsExperiment = view === "experiments" && topic !== undefined;
    this.document.change(change, autorun);
    // Work that has been replaced stays at its entry.
    if (view || this.document.current?.id !== before?.id) this.visits.begin();
  }

  step(by: number): void {
    this.startsExperiment = false;
    this.document.step(by);
  }

  /** Opens what could not be opened for want of an engine. */
  retry(): void {
    if (this.standIn && this.standIn === this.document.current) this.followAddress();
    else this.follow();
  }

  async keepOutcome(outcome: Outcome, example?: string): Promise<void> {
    this.noteOutcome(outcome);
    this.host.requestUpdate();
    await remember(outcome, example).catch(() => this.tellOfStorage());
  }

  private noteOutcome(outcome: Outcome): void {
    this.outcomes.delete(outcome.setup);
    this.outcomes.set(outcome.setup, outcome);
    for (const old of [...this.outcomes.keys()].slice(0, -MAX_OUTCOMES)) this.outcomes.delete(old);
  }

  private tellOfStorage(): void {
    if (!this.toldOfStorage) this.listener.failed(NO_STORAGE);
    this.toldOfStorage = true;
  }

  /** Brings the screen and the address up to date, once whatever made the change is over. */
  private follow(): void {
    const { current } = this.document;
    if (current?.setup !== this.followed) {
      this.requests++;
      this.followed = current?.setup;
      this.listener.changed();
    }
    this.host.requestUpdate();
    queueMicrotask(() => {
      if (!current || current !== this.document.current || current === this.standIn) return;
      ownDraft(current.id);
      this.visits.write(current.id, this.place);
      if (current.setup === OPENING && needsScript(this.page.view)) this.openScript();
    });
  }

  /** Opens the last script that was edited, or else an example. */
  private async openScript(): Promise<void> {
    const isWanted = this.request();
    try {
      const draft = (await listDrafts()).find(({ kind }) => kind === "script");
      const example = async () => (await resolve(FIRST_SCRIPT)).model as ScriptModel;
      const change = (draft && (await openDraft(draft.id))) ?? {
        setup: withScript(OPENING, await example()),
        opens: {},
      };
      if (isWanted() && needsScript(this.page.view)) this.document.change(change, false);
    } catch (error) {
      if (isWanted()) this.listener.failed(messageOf(error));
    }
  }

  private async followAddress(): Promise<void> {
    const [page, isWanted, { id }] = [pageInAddress(), this.request(), this.visits];
    try {
      const known = id ? this.document.latest(id) : undefined;
      const work = known ?? (await this.read(id));
      const mayHaveRun = !known && (id || !work.autorun);
      const outcome = mayHaveRun ? await recallOutcome(work.setup).catch(() => {}) : undefined;
      if (!isWanted()) return;
      if (outcome) this.noteOutcome(outcome);
      [this.page, this.startsExperiment, this.standIn] = [page, false, undefined];
      this.document.open(work);
      this.follow();
    } catch (error) {
      if (!isWanted()) return;
      if (!this.document.current) {
        this.document.open({ setup: OPENING, autorun: false, borrowed: borrowedFrom(OPENING) });
        this.standIn = this.document.current;
      }
      this.listener.failed(messageOf(error));
    }
  }

  /** The work at this entry: its draft, which is never behind the typing, or else what the address holds. */
  private async read(id?: string): Promise<Omit<Revision, "id"> & { id?: string }> {
    const own = id && (await claimDraft(id)) ? id : undefined;
    const draft = id ? await readDraft(id) : undefined;
    if (draft) return { ...draft, id: own, autorun: false };
    const { setup, preset, trusted } = await readAddress();
    const borrowed = trusted ? borrowedFrom(setup) : undefined;
    return { id: own, setup, preset, borrowed, autorun: trusted };
  }
}
