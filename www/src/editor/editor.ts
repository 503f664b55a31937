import { html, nothing, type PropertyValues } from "lit";
import { customElement, query, state } from "lit/decorators.js";
import {
  check,
  decode,
  exportGraph,
  isQuestion,
  layout,
  resolve,
  type Scenario,
  type Schema,
  schema,
  type Topology,
} from "../engine";
import formStyles from "../forms/forms.css?inline";
import { choicesOf, inlined } from "../forms/schema";
import { Defaults } from "../setup/defaults";
import type { Setup } from "../setup/setup";
import { iconButton } from "../ui/controls";
import { download } from "../ui/download";
import { counted, formatNumber, words } from "../ui/format";
import { icon } from "../ui/icons";
import { pickFiles } from "../ui/pick-files";
import { styled } from "../ui/styles";
import { View } from "../view/view";
import "./board";
import { type Board, type Edit, KEYS, type Tool } from "./board";
import {
  applied,
  type Draft,
  draftOf,
  modelOf,
  onTopology,
  takesTopology,
  topologyOf,
  withModel,
} from "./draft";
import styles from "./editor.css?inline";
import { canRemove, NOTHING, remove } from "./edits";
import { generators } from "./generators";
import { clustersOf, processorCount, withProcessors } from "./processors";
import { processorsForm } from "./processors-form";
import { describe, lpInput, selectionForm } from "./selection-form";
import { after, before, follow } from "./undo";

const TOOLS = [
  [
    "move",
    "pointer",
    "Move",
    "Drag an LP to move it. Shift-drag selects several, and a double click adds one.",
  ],
  ["lp", "plus", "Add LP", "Click where the new LP should be."],
  ["arc", "arrow", "Add arc", "Drag from one LP to another, or click them in turn."],
] as const;

/** The drafts of the models that the editor has seen, so that an edit or undo shows at once. */
const drafts = new WeakMap<object, Draft>();

/** Draws the model's graph, and lets the user change it and divide it among processors. */
@customElement("elastic-editor")
export class EditorView extends View {
  static override styles = styled(formStyles, styles);

  @state() private draft?: Draft;
  @state() private selection = NOTHING;
  @state() private tool: Tool = "move";
  @state() private graphNumber = 0;
  @state() private problem?: Error;
  @state() private schemas?: { topology: Schema; own?: Schema };
  @query("elastic-board") private board?: Board;
  private readonly defaults = new Defaults(this);

  override willUpdate(changed: PropertyValues): void {
    if (!changed.has("setup")) return;
    const old = changed.get("setup") as Setup | undefined;
    if (old) follow(old, this.setup);
    this.load(this.setup, old);
  }

  private async load(setup: Setup, old?: Setup): Promise<void> {
    const { scenario } = setup;
    const show = (draft: Draft, refit: boolean) => {
      const sizes = (one?: Draft) => `${one?.nodes.length} ${one?.arcs.length}`;
      if (sizes(draft) !== sizes(this.draft)) this.selection = NOTHING;
      if (refit) this.graphNumber++;
      if (!takesTopology(scenario)) this.tool = "move";
      this.draft = { ...draft, assigned: Array.isArray(scenario.partition) };
      drafts.set(scenario.model, draft);
    };
    try {
      let draft = drafts.get(scenario.model);
      if (draft) show(draft, !isEditOf(draft, old && drafts.get(old.scenario.model)));
      this.schemas ??= await loadSchemas();
      if (!draft) {
        // A partition that no longer fits is reported below, and must not keep the graph from showing.
        draft = await draftOf(await resolve({ ...scenario, partition: undefined }));
        if (setup !== this.setup) return;
        show(draft, true);
      }
      const { processors } = await layout(scenario);
      if (setup !== this.setup) return;
      show(
        {
          ...draft,
          nodes: draft.nodes.map((node, lp) => ({ ...node, processor: processors[lp] ?? 0 })),
        },
        false,
      );
      this.problem = undefined;
    } catch (error) {
      if (setup !== this.setup) return;
      this.problem = error as Error;
      // Another model's graph must not be edited into this one.
      if (!drafts.has(scenario.model)) this.draft = undefined;
      this.reportError(error);
    }
  }

  private changeScenario(scenario: Scenario): void {
    this.changeSetup({ ...this.setup, scenario });
  }

  private readonly edit = ({ draft, selection }: Edit): void => {
    if (selection) this.selection = selection;
    if (!draft || !this.draft || draft === this.draft) return;
    let setup = { ...this.setup, scenario: applied(this.setup.scenario, this.draft, draft) };
    // A list of processors must not depend on the machine that opens it.
    if (draft.assigned && !this.draft.assigned)
      setup = withProcessors(setup, processorCount(setup, this.draft));
    drafts.set(setup.scenario.model, draft);
    this.draft = draft;
    this.changeSetup(setup);
  };

  private travel(step: typeof before): void {
    const setup = step(this.setup);
    if (setup) this.changeSetup(setup);
  }

  private press(event: KeyboardEvent): void {
    const key = event.key.toLowerCase();
    const typing = event.target instanceof HTMLInputElement;
    if (typing || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
    event.preventDefault();
    this.travel(key === "y" || event.shiftKey ? after : before);
  }

  private async attempt(action: () => Promise<void>): Promise<void> {
    await action().catch((error: Error) => (this.problem = error));
  }

  private async importFile(): Promise<void> {
    const [file] = await pickFiles();
    if (!file) return;
    const scenario = onTopology(this.setup.scenario, {
      kind: "file",
      file: file.name,
      text: await decode(file),
    });
    // Tried first, so that a bad file leaves the drawing as it is.
    await check(scenario);
    this.changeScenario(scenario);
  }

  /** A model needs an LP, so even this has one. */
  private startBlank(): void {
    const topology: Topology = { kind: "arcs", nodes: [{ position: [0, 0] }], arcs: [] };
    this.changeScenario(onTopology(this.setup.scenario, topology));
    this.tool = "lp";
  }

  private async exportAs(draft: Draft, format: "graphml" | "dot"): Promise<void> {
    download(`topology.${format}`, await exportGraph(topologyOf(draft), format), "text/plain");
  }

  private renderToolbar(draft: Draft, locked: boolean) {
    const { selection, setup } = this;
    const discard = () => this.edit({ draft: remove(draft, selection), selection: NOTHING });
    return html`<div class="toolbar" role="group" aria-label="Tools">
      <div ?hidden=${locked}>
        ${TOOLS.map(([tool, symbol, label]) => html`<button class="quiet" aria-pressed=${this.tool === tool} @click=${() => (this.tool = tool)}>${icon(symbol)} ${label}</button>`)}
        ${iconButton("trash", "Delete the selection", discard, canRemove(draft, selection))}
      </div>
      <div>
        ${iconButton("undo", "Undo", () => this.travel(before), !!before(setup))}
        ${iconButton("redo", "Redo", () => this.travel(after), !!after(setup))}
        ${iconButton("minus", "Zoom out", () => this.board?.zoom(1 / 1.5))}
        ${iconButton("plus", "Zoom in", () => this.board?.zoom(1.5))}
        ${iconButton("fit", "Show the whole graph", () => this.board?.fit())}
      </div>
    </div>`;
  }

  private renderDrawing(draft: Draft, locked: boolean) {
    const { nodes, arcs } = draft;
    const cut = arcs.filter(
      ({ from, to }) => nodes[from]?.processor !== nodes[to]?.processor,
    ).length;
    // A model without a list of arcs lets any LP send to any other.
    const links =
      locked && arcs.length === 0
        ? ""
        : `, ${counted(arcs.length, "arc")}, ${formatNumber(cut)} between processors`;
    const help = locked
      ? `The ${words(this.setup.scenario.model.kind)} model brings its own graph. Assign its LPs to processors here, or start from a blank canvas or a generator to draw your own.`
      : TOOLS.find(([tool]) => tool === this.tool)?.[3];
    return html`${this.renderToolbar(draft, locked)}
      <elastic-board .draft=${draft} .selection=${this.selection} .tool=${this.tool} .locked=${locked} .graphNumber=${this.graphNumber}
        .clusters=${clustersOf(this.setup, processorCount(this.setup, draft))}
        @edit=${(event: CustomEvent<Edit>) => this.edit(event.detail)}></elastic-board>
      <footer>
        <div>
          <p role="status" class="size">${counted(nodes.length, "LP")}${links}</p>
          <p class="hint"><span class="by-pointer">${help}</span><span class="by-keys">${KEYS}</span></p>
        </div>
        <button class="primary" ?hidden=${this.embedded} @click=${() => this.changeSetup(this.setup, "compare")}>${icon("play")} Run it</button>
      </footer>`;
  }

  private renderSelection(draft: Draft, locked: boolean) {
    const { selection, setup, edit } = this;
    const model = modelOf(setup.scenario);
    const find = (lp: number) => {
      this.selection = { lps: [lp] };
      this.board?.reveal(lp);
    };
    const allowCosts = () => {
      const synthetic = { kind: "synthetic", topology: model.topology };
      drafts.set(synthetic, draft);
      this.changeScenario(withModel(setup.scenario, synthetic));
    };
    const ownSchema = model.kind === "synthetic" ? this.schemas?.own : undefined;
    const processors = processorCount(setup, draft);
    const filled = ownSchema && this.defaults.of(setup.scenario);
    return html`<section>
      <h3 aria-live="polite">${describe(draft, selection)}</h3>
      ${lpInput(draft, "find", "Select an LP", find)}
      ${selectionForm({ draft, selection, processors, locked, ownSchema, model: filled && modelOf(filled), edit, allowCosts })}
    </section>`;
  }

  private renderShape(locked: boolean) {
    const { draft, schemas, setup } = this;
    const set = (topology: Topology) => this.changeScenario(onTopology(setup.scenario, topology));
    const save = (format: "graphml" | "dot", label: string) =>
      html`<button class="small" ?disabled=${!draft} aria-label="Export as ${label}"
        @click=${() => draft && this.attempt(() => this.exportAs(draft, format))}>${icon("save")} ${label}</button>`;
    const topology = locked ? undefined : modelOf(setup.scenario).topology;
    return html`<section>
      <h3>Topology</h3>
      ${schemas ? generators(schemas.topology, topology, set) : nothing}
      <div class="row">
        <button class="small" @click=${this.startBlank}>${icon("plus")} Blank canvas</button>
        <button class="small" @click=${() => this.attempt(() => this.importFile())}>${icon("open")} Import</button>
        ${save("graphml", "GraphML")} ${save("dot", "DOT")}
      </div>
    </section>`;
  }

  override render() {
    const { draft, problem, setup } = this;
    const locked = !takesTopology(setup.scenario);
    const actions = {
      change: (next: Setup) => this.changeSetup(next),
      select: (lps: number[]) => (this.selection = { lps }),
      partitionAutomatically: () => this.edit({ draft: draft && { ...draft, assigned: false } }),
    };
    const undo = html`<button class="small" ?hidden=${!before(setup)} @click=${() => this.travel(before)}>Undo the last change</button>`;
    return html`<div class="editor ${this.embedded ? "embedded" : ""}" @keydown=${this.press}>
      <div class="card drawing">
        ${draft ? this.renderDrawing(draft, locked) : html`<p class="muted empty">${problem ? undo : "Loading…"}</p>`}
        ${problem && (this.embedded || !isQuestion(problem)) ? html`<p class="error" role="alert">${problem.message}</p>` : nothing}
      </div>
      <div class="card side">
        ${this.renderShape(locked)}
        ${draft ? [this.renderSelection(draft, locked), processorsForm(setup, draft, actions)] : nothing}
      </div>
    </div>`;
  }
}

/** Whether two drafts are one drawing before and after a change, so that the camera should stay. */
function isEditOf(draft: Draft, other?: Draft): boolean {
  if (!other || draft.arcs === other.arcs) return !!other;
  const places = new Set(other.nodes.map(({ x, y }) => `${x} ${y}`));
  const kept = draft.nodes.filter(({ x, y }) => places.has(`${x} ${y}`)).length;
  return kept >= Math.max(draft.nodes.length, other.nodes.length) / 2;
}

async function loadSchemas(): Promise<{ topology: Schema; own?: Schema }> {
  const { $defs = {} } = await schema();
  const models = choicesOf(inlined({ $ref: "Model" }, $defs));
  const { topology = {}, groups } =
    models.find(({ name }) => name === "synthetic")?.schema.properties ?? {};
  return { topology, own: groups?.items && inlined(groups.items, $defs) };
}
