// The user's work has one owner. The link, the draft, Save and Share are all made from its current
// revision, and every view changes it through one undo list.
//
// A view keeps no copy: it draws the setup that it is given, and dispatches `setup-change` with the
// next. `lab/work.ts` makes the address and the draft from the document, and holds each result
// under the setup that gave it. An entry in the browser's history has only the id of its draft. A
// tab holds a Web Lock on each id that it may write.
import { isSame } from "../engine";
import type { SetupChange } from "./events";
import { OPENING } from "./opening";
import { type Rule, rulesOf } from "./rule";
import { type Borrowed, isUsersOwn, type Setup, sourceOf } from "./setup";

const MAX_STEPS = 200;
/** Keys that follow each other within this time are one step. */
const TYPING_MS = 1000;

export interface Revision {
  /** Names the draft, and the entries in the browser's history. Work that replaces other work gets a new one. */
  id: string;
  setup: Setup;
  /** The name of the preset, while the setup is still that. */
  preset?: string;
  borrowed?: Borrowed;
  /** Whether it may run unasked. One that came from a link may not. */
  autorun: boolean;
  /** Whether it was made by typing in the script. */
  typed?: boolean;
}

export class Document {
  private revisions: Revision[] = [];
  private at = -1;
  private typedAt = -Infinity;
  /** The ids that have a draft, which must follow every change. */
  private readonly kept = new Set<string>();

  constructor(
    private readonly changed: () => void,
    private readonly store: (revision: Revision) => void,
  ) {}

  get current(): Revision | undefined {
    return this.revisions[this.at];
  }

  /** Whether there is a step back, for -1, or forward, for 1. */
  canStep(by: number): boolean {
    return this.revisions[this.at + by] !== undefined;
  }

  step(by: number): void {
    if (!this.canStep(by)) return;
    [this.at, this.typedAt] = [this.at + by, -Infinity];
    this.announce();
  }

  /** What the work of this id last was, as far as the undo list remembers. */
  latest(id: string): Revision | undefined {
    const has = (revision: Revision) => revision.id === id;
    return this.revisions.slice(0, this.at + 1).findLast(has) ?? this.revisions.find(has);
  }

  /** Goes on with other work. With an `id`, that is a draft which this tab may write. */
  open(revision: Omit<Revision, "id"> & { id?: string }): void {
    if (revision.setup === this.current?.setup && revision.id === this.current.id) return;
    this.add({ ...revision, id: revision.id ?? newId() });
  }

  change({ setup, opens, typed }: SetupChange, autorun = true): void {
    const { current } = this;
    if (!current || opens) {
      this.open({ setup, autorun, borrowed: current?.borrowed, ...opens });
    } else if (setup === current.setup) {
      this.revisions[this.at] = { ...current, autorun };
      this.changed();
    } else {
      const isExample = current.preset !== undefined || current.setup === OPENING;
      const id = isExample || replacesWork(current.setup, setup) ? newId() : current.id;
      const joins = typed && id === current.id && performance.now() - this.typedAt < TYPING_MS;
      if (joins) this.at--;
      this.kept.add(id);
      this.add({ id, setup, borrowed: current.borrowed, autorun, typed });
      if (typed) this.typedAt = performance.now();
    }
  }

  /** Gives the current work a draft, though it has not been edited. */
  keep(): void {
    if (!this.current || this.kept.has(this.current.id)) return;
    this.kept.add(this.current.id);
    this.store(this.current);
  }

  private add(revision: Revision): void {
    const next = { ...revision, setup: withSeedDrawn(revision.setup) };
    this.revisions = [...this.revisions.slice(0, this.at + 1), next].slice(-MAX_STEPS - 1);
    [this.at, this.typedAt] = [this.revisions.length - 1, -Infinity];
    this.announce();
  }

  private announce(): void {
    if (this.current && this.kept.has(this.current.id)) this.store(this.current);
    this.changed();
  }
}

/** The setup with the usual platform and protocols in place of those that are still an example's. */
export function withoutBorrowed(setup: Setup, borrowed: Borrowed | undefined, usual: Setup): Setup {
  if (!borrowed) return setup;
  const { platform, ...rest } = setup.scenario;
  return {
    scenario: isSame(platform, borrowed.platform) ? rest : setup.scenario,
    protocols: isSame(setup.protocols, borrowed.protocols) ? usual.protocols : setup.protocols,
  };
}

/** Whether a script, rule, drawing or file would be gone from its draft. */
function replacesWork(before: Setup, after: Setup): boolean {
  const [rules, keptRules] = [rulesOf(before), rulesOf(after)];
  const isKept = ({ file, text }: Rule) =>
    keptRules.some((rule) => rule.file === file || rule.text === text);
  if (keptRules.length < rules.length || !rules.every(isKept)) return true;
  const kept = sourceOf(after);
  return isUsersOwn(before) && sourceOf(before).some((part, index) => part && part !== kept[index]);
}

/** A seed that every run drew anew would be in neither the form nor the link. */
function withSeedDrawn(setup: Setup): Setup {
  if (!/^\s*fresh\s*$/i.test(String(setup.scenario.seed))) return setup;
  const [bits = 0n] = crypto.getRandomValues(new BigUint64Array(1));
  return { ...setup, scenario: { ...setup.scenario, seed: Number(bits >> 11n) } };
}

const newId = (): string => crypto.getRandomValues(new Uint32Array(3)).join("-");
