import { html, nothing, type PropertyValues } from "lit";
import { customElement, query, state } from "lit/decorators.js";
import { live } from "lit/directives/live.js";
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
import { routingQuestion, takesTopology, withModelKind } from "../setup/topology";
import { iconButton, inputOf } from "../ui/controls";
import { download } from "../ui/download";
import { counted, formatNumber, words } from "../ui/format";
import { icon } from "../ui/icons";
import { pickFiles } from "../ui/pick-files";
import { reveal } from "../ui/reveal";
import { styled } from "../ui/styles";
import { answered, questionBox } from "../view/question";
import { undoButtons } from "../view/undo";
import { View } from "../view/view";
import "./board";
import { type Board, type Edit, KEYS, type Tool } from "./board";
import { applied, type Drawing, drawingOf, modelOf, onTopology, topologyOf } from "./drawing";
import styles from "./editor.css?inline";
import { canRemove, NOTHING, remove } from "./edits";
import { generators } from "./generators";
import { clustersOf, processorCount, withProcessors } from "./processors";
import { processorsForm } from "./processors-form";
import { describe, lpInput, selectionForm } from "./selection-form";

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

/** The drawings of the models that the editor has seen, so that an edit or undo shows at once. */
const drawings = new WeakMap<object, Drawing>();

/** Draws the model's graph, and lets the user change it and divide it among processors. */
@customElement("elastic-editor")
export class EditorView extends View {
  static override styles = styled(formStyles, styles);

  @state() private drawing?: Drawing;
  @state() private selection = NOTHING;
  @state() private tool: Tool = "move";
  @state() private graphNumber = 0;
  @state() private problem?: Error;
  @state() private schemas?: { topology: Schema; own?: Schema };
  @query("elastic-board") private board?: Board;
  private readonly defaults = new Defaults(this);

  override willUpdate(changed: PropertyValues): void {
    if (!changed.has("setup")) return;
    this.load(this.setup, changed.get("setup") as Setup | undefined);
  }

  private async load(setup: Setup, old?: Setup): Promise<void> {
    const { scenario } = setup;
    const show = (drawing: Drawing, refit: boolean) => {
      const sizes = (one?: Drawing) => `${one?.nodes.length} ${one?.arcs.length}`;
      if (sizes(drawing) !== sizes(this.drawing)) this.selection = NOTHING;
      if (refit) this.graphNumber++;
      if (!takesTopology(scenario)) this.tool = "move";
      this.drawing = { ...drawing, assigned: Array.isArray(scenario.partition) };
      drawings.set(scenario.model, drawing);
    };
    try {
      let drawing = drawings.get(scenario.model);
      if (drawing) show(drawing, !isEditOf(drawing, old && drawings.get(old.scenario.model)));
      this.schemas ??= await loadSchemas();
      if (!drawing) {
        // A partition that no longer fits is reported below, and must not keep the graph from showing.
        drawing = await drawingOf(await resolve({ ...scenario, partition: undefined }));
        if (setup !== this.setup) return;
        show(drawing, !isEditOf(drawing, this.drawing));
      }
      const { processors } = await layout(scenario);
      if (setup !== this.setup) return;
      show(
        {
          ...drawing,
          nodes: drawing.nodes.map((node, lp) => ({ ...node, processor: processors[lp] ?? 0 })),
        },
        false,
      );
      this.problem = undefined;
    } catch (error) {
      if (setup !== this.setup) return;
      this.problem = error as Error;
      // Another model's graph must not be edited into this one.
      if (!drawings.has(scenario.model)) this.drawing = undefined;
      this.reportError(error);
    }
  }

  private changeScenario(scenario: Scenario): void {
    this.changeSetup({ ...this.setup, scenario });
  }

  private readonly edit = ({ drawing, selection }: Edit): void => {
    if (selection) this.selection = selection;
    if (!drawing || !this.drawing || drawing === this.drawing) return;
    let setup = { ...this.setup, scenario: applied(this.setup.scenario, this.drawing, drawing) };
    // A list of processors must not depend on the machine that opens it.
    if (drawing.assigned && !this.drawing.assigned)
      setup = withProcessors(setup, processorCount(setup, this.drawing));
    drawings.set(setup.scenario.model, drawing);
    this.drawing = drawing;
    this.changeSetup(setup);
  };

  private readonly step = (by: number) => this.emit("undo-step", by);

  private readonly changeModel = (kind: string): void => {
    const { scenario } = this.setup;
    this.changeScenario(withModelKind(scenario, kind));
  };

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
    this.changeSetup(
      { ...this.setup, scenario: onTopology(this.setup.scenario, topology) },
      { opens: {} },
    );
    this.tool = "lp";
  }

  private async exportAs(drawing: Drawing, format: "graphml" | "dot"): Promise<void> {
    download(`topology.${format}`, await exportGraph(topologyOf(drawing), format), "text/plain");
  }

  private renderToolbar(drawing: Drawing, locked: boolean) {
    const { selection } = this;
    const discard = () => this.edit({ drawing: remove(drawing, selection), selection: NOTHING });
    return html`<div class="toolbar" role="group" aria-label="Tools">
      <div ?hidden=${locked}>
        ${TOOLS.map(([tool, symbol, label]) => html`<button class="quiet" aria-pressed=${this.tool === tool} @click=${() => (this.tool = tool)}>${icon(symbol)} ${label}</button>`)}
        ${iconButton("trash", "Delete the selection", discard, canRemove(drawing, selection))}
      </div>
      <div>
        ${undoButtons(this, this.step)}
        ${iconButton("minus", "Zoom out", () => this.board?.zoom(1 / 1.5))}
        ${iconButton("plus", "Zoom in", () => this.board?.zoom(1.5))}
        ${iconButton("fit", "Show the whole graph", () => this.board?.fit())}
      </div>
    </div>`;
  }

  private renderDrawing(drawing: Drawing, locked: boolean) {
    const { nodes, arcs } = drawing;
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
    return html`${this.renderToolbar(drawing, locked)}
      <elastic-board .drawing=${drawing} .selection=${this.selection} .tool=${this.tool} .locked=${locked} .graphNumber=${this.graphNumber}
        .clusters=${clustersOf(this.setup, processorCount(this.setup, drawing))}
        @edit=${(event: CustomEvent<Edit>) => this.edit(event.detail)}></elastic-board>
      <footer>
        <div>
          <p role="status" class="size">${counted(nodes.length, "LP")}${links}</p>
          <p class="hint"><span class="by-pointer">${help}</span><span class="by-keys">${KEYS}</span></p>
        </div>
        <button class="primary" ?hidden=${this.embedded} @click=${() => this.changeSetup(this.setup, { view: "compare" })}>${icon("play")} Run it</button>
      </footer>`;
  }

  private renderSelection(drawing: Drawing, locked: boolean) {
    const { selection, setup, edit, changeModel } = this;
    const model = modelOf(setup.scenario);
    const find = (lp: number) => {
      this.selection = { lps: [lp] };
      this.board?.reveal(lp);
    };
    const ownSchema = model.kind === "synthetic" ? this.schemas?.own : undefined;
    const processors = processorCount(setup, drawing);
    const filled = ownSchema && this.defaults.of(setup.scenario);
    return html`<section>
      <h3 aria-live="polite">${describe(drawing, selection)}</h3>
      ${lpInput(drawing, "find", "Select an LP", find)}
      ${selectionForm({ drawing, selection, processors, locked, ownSchema, model: filled && modelOf(filled), edit, changeModel })}
    </section>`;
  }

  private renderModelMenu() {
    const { kind } = this.setup.scenario.model;
    const kinds = new Set(["queueing", "synthetic", kind]);
    return html`<div class="field">
      <label for="runs">Runs as</label>
      <select id="runs" @change=${(event: Event) => this.changeModel(inputOf(event).value)}>
        ${[...kinds].map((one) => html`<option value=${one} .selected=${live(one === kind)}>${words(one)}</option>`)}
      </select>
    </div>`;
  }

  /** The lab asks above the view, and a widget has no such place. */
  private renderQuestion() {
    const { scenario } = this.setup;
    const question = this.embedded ? routingQuestion(scenario) : undefined;
    if (!isQuestion(question)) return nothing;
    return questionBox(question, (value) =>
      this.changeScenario(answered(scenario, question.field, value)),
    );
  }

  private renderShape(locked: boolean) {
    const { drawing, schemas, setup } = this;
    const set = (topology: Topology) => this.changeScenario(onTopology(setup.scenario, topology));
    const save = (format: "graphml" | "dot", label: string) =>
      html`<button class="small" ?disabled=${!drawing} aria-label="Export as ${label}"
        @click=${() => drawing && this.attempt(() => this.exportAs(drawing, format))}>${icon("save")} ${label}</button>`;
    const topology = locked ? undefined : modelOf(setup.scenario).topology;
    return html`<section>
      <h3>Topology</h3>
      ${locked ? nothing : this.renderModelMenu()}
      ${schemas ? generators(schemas.topology, topology, set) : nothing}
      <div class="row">
        <button class="small" @click=${this.startBlank}>${icon("plus")} Blank canvas</button>
        <button class="small" @click=${() => this.attempt(() => this.importFile())}>${icon("open")} Import</button>
        ${save("graphml", "GraphML")} ${save("dot", "DOT")}
      </div>
    </section>`;
  }

  override render() {
    const { drawing, problem, setup } = this;
    const locked = !takesTopology(setup.scenario);
    const actions = {
      change: (next: Setup) => this.changeSetup(next),
      select: (lps: number[]) => (this.selection = { lps }),
      partitionAutomatically: () =>
        this.edit({ drawing: drawing && { ...drawing, assigned: false } }),
    };
    const undo = html`<button class="small" ?hidden=${!this.canUndo} @click=${() => this.step(-1)}>Undo the last change</button>`;
    return html`<div class="editor ${this.embedded ? "embedded" : ""}">
      <div class="card drawing">
        ${drawing ? this.renderDrawing(drawing, locked) : html`<p class="muted empty">${problem ? undo : "Loading…"}</p>`}
        ${problem && (this.embedded || !isQuestion(problem)) ? html`<p class="error" role="alert" ${reveal(!this.embedded && problem.message)}>${problem.message}</p>` : nothing}
        ${this.renderQuestion()}
      </div>
      <div class="card side">
        ${this.renderShape(locked)}
        ${drawing ? [this.renderSelection(drawing, locked), processorsForm(setup, drawing, actions)] : nothing}
      </div>
    </div>`;
  }
}

/** Whether two drawings are one drawing before and after a change, so that the camera should stay. */
function isEditOf(drawing: Drawing, other?: Drawing): boolean {
  if (!other || drawing.arcs === other.arcs) return !!other;
  const places = new Set(other.nodes.map(({ x, y }) => `${x} ${y}`));
  const kept = drawing.nodes.filter(({ x, y }) => places.has(`${x} ${y}`)).length;
  return kept >= Math.max(drawing.nodes.length, other.nodes.length) / 2;
}

async function loadSchemas(): Promise<{ topology: Schema; own?: Schema }> {
  const { $defs = {} } = await schema();
  const models = choicesOf(inlined({ $ref: "Model" }, $defs));
  const { topology = {}, groups } =
    models.find(({ name }) => name === "synthetic")?.schema.properties ?? {};
  return { topology, own: groups?.items && inlined(groups.items, $defs) };
}
