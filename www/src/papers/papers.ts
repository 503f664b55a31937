import { html, type PropertyValues } from "lit";
import { customElement, state } from "lit/decorators.js";
import { repeat } from "lit/directives/repeat.js";
import type { Finding } from "../engine";
import { borrowedFrom } from "../setup/setup";
import { styled } from "../ui/styles";
import { unknownTopic } from "../view/topic";
import { View } from "../view/view";
import "./claims";
import styles from "./papers.css?inline";
import { claimNamed, PAPERS, type Paper, TOPICS, tally } from "./record";

/** The papers' claims, each with its verdict and a way to run it. */
@customElement("elastic-papers")
export class PapersView extends View {
  static override styles = styled(styles);

  @state() private paper = PAPERS[0] as Paper;

  override willUpdate(changed: PropertyValues): void {
    if (!changed.has("topic")) return;
    const named = PAPERS.find(({ topics }) => topics.some(({ name }) => name === this.topic));
    this.paper = named ?? (PAPERS[0] as Paper);
  }

  private turnTo(paper: Paper): void {
    this.paper = paper;
    this.emit("topic-change", paper.topics[0]?.name);
  }

  private open({ detail: name }: CustomEvent<string>): void {
    const finding = claimNamed(name)?.finding as Finding;
    const setup = { scenario: finding.scenario, protocols: finding.protocols };
    this.changeSetup(setup, {
      view: "compare",
      topic: name,
      opens: { borrowed: borrowedFrom(setup) },
    });
  }

  override render() {
    const entry = (paper: Paper) => html`
      <button aria-current=${paper === this.paper} @click=${() => this.turnTo(paper)}>
        <strong>${paper.subject}</strong>
        <span class="hint">${paper.authors}</span>
        <span class="tally">${tally(paper.topics)}</span>
      </button>`;
    return html`<div class="stack">
      ${unknownTopic(
        this.topic,
        TOPICS.map(({ name }) => ({ id: name })),
      )}
      <header>
        <h2>Do the papers' claims hold here?</h2>
        <p class="muted">Each claim is judged by the rule in its words, in simulated time, on our reconstruction of its
          paper's machine. A “no” may be the reconstruction's doing. The control changes a condition, to show that the rule can
          fail or why it does. A claim is undecided if it turns on something that the paper does not give.</p>
      </header>
      <nav aria-label="Papers" ?hidden=${!this.shows("topics")}>${PAPERS.map(entry)}</nav>
      ${repeat(
        this.paper.topics,
        ({ name }) => name,
        (topic) =>
          html`<elastic-claims .recorded=${topic} .opens=${!this.embedded} @open=${this.open}></elastic-claims>`,
      )}
    </div>`;
  }
}
