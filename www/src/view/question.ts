// A file that can be read in several ways, with a button for each.
import { html, type TemplateResult } from "lit";
import type { ElasticError, Scenario } from "../engine";
import { reveal } from "../ui/reveal";

export function questionBox(
  { message, field, answers }: ElasticError,
  choose: (value: unknown) => void,
): TemplateResult {
  const button = ({ label, value }: (typeof answers)[number]) =>
    html`<button title="Sets ${field}${Array.isArray(value) ? "" : ` to ${JSON.stringify(value)}`}" @click=${() => choose(value)}>${label}</button>`;
  return html`<div class="note question stack" role="group" aria-labelledby="doubt" ${reveal(message)}>
    <p id="doubt" role="alert">${message.replace(`${field}: `, "")}</p>
    <div class="row">${answers.map(button)}</div>
  </div>`;
}

/** A copy of the scenario with `value` at the dotted path `field`. */
export function answered(scenario: Scenario, field: string, value: unknown): Scenario {
  const put = (place: unknown, [step, ...rest]: string[]): unknown => {
    if (step === undefined) return value;
    const copy = Array.isArray(place) ? [...place] : { ...Object(place) };
    copy[step] = put(copy[step], rest);
    return copy;
  };
  return put(scenario, field.split(".")) as Scenario;
}
