// The figures of a model that an experiment can ask for, and a menu of them.
import { html, type ReactiveControllerHost } from "lit";
import { live } from "lit/directives/live.js";
import { responsesOf, type Scenario } from "../engine";
import { inputOf } from "../ui/controls";
import { labelled, type Option, text } from "./controls";

/** A network has several for each of its stations. The others can be typed. */
const MOST_LISTED = 600;
const OTHER = "…";
const FIGURES = [
  "mean",
  "p5",
  "p25",
  "p50",
  "p75",
  "p90",
  "p95",
  "p99",
  "min",
  "max",
  "count",
  "deviation",
];

/** Follows a scenario's model with its responses. */
export class ModelResponses {
  private names: string[] = [];
  private model?: Scenario["model"];

  constructor(private readonly host: ReactiveControllerHost) {}

  of(scenario: Scenario): string[] {
    if (scenario.model !== this.model) this.follow(scenario);
    return this.names;
  }

  private async follow(scenario: Scenario): Promise<void> {
    this.model = scenario.model;
    // A run will say what is wrong with the model.
    const names = await responsesOf(scenario).catch(() => []);
    if (scenario.model !== this.model) return;
    this.names = names.slice(0, MOST_LISTED);
    this.host.requestUpdate();
  }
}

/** `first` are entries that come before the responses. The last lets the user type any other. */
export function responseMenu(
  label: string,
  first: Option[],
  responses: string[],
  value: string,
  set: (response: string) => void,
) {
  const isListed = responses.includes(value) || first.some(([name]) => name === value);
  const option = ([name, shown]: Option) =>
    html`<option value=${name} .selected=${live(name === value)}>${shown}</option>`;
  const short = (name: string) => name.replace(/^(statistics|model)\./, "");
  const rank = (name: string) => FIGURES.indexOf(name.split(".").at(-1) ?? "");
  const group = ([title, names]: [string, string[]]) =>
    html`<optgroup label=${title}>${names.toSorted((a, b) => rank(a) - rank(b)).map((name) => option([name, short(name)]))}</optgroup>`;
  const groups = Map.groupBy(
    responses,
    (name) => short(name).replace(/\.?[^.]*$/, "") || "Results",
  );
  const select = html`<select aria-label=${label} @change=${(event: Event) => set(inputOf(event).value)}>
    ${first.map(option)} ${[...groups].map(group)}
    <option value=${OTHER} .selected=${live(!isListed)}>Another figure…</option>
  </select>`;
  const typed = (name: string) => set(name.trim() || OTHER);
  return [
    labelled(label, select),
    isListed ? "" : text(`${label}: name`, value === OTHER ? "" : value, typed),
  ];
}
