// An analysis of variance, as bars and as a table.

import { html, type TemplateResult } from "lit";
import type { BarData } from "../chart/bars";
import type { Anova, Effect } from "../engine";
import { counted, formatNumber, formatPercent } from "../ui/format";

/** Terms beyond these are one bar, and are left to the CSV. */
const MAX_TERMS = 10;

const ranked = ({ effects }: Anova) => effects.toSorted((a, b) => b.variation - a.variation);

/** An interaction as "A × B", which can wrap. A colon in a factor's own name stays. */
function spelled(term: string, { factors }: Anova): string {
  return factors.some(({ name }) => name.includes(":")) ? term : term.replaceAll(":", " × ");
}

function barsOf(anova: Anova, response: string): BarData {
  const terms = ranked(anova);
  const bar = (label: string, share: number, part: number) => ({
    label,
    values: [0, 0, 0, 0].with(part, share),
    text: formatPercent(share),
  });
  const rest = terms.slice(MAX_TERMS);
  const replicated = terms.some(({ p_value }) => p_value != null);
  return {
    title: "Variation explained",
    full: 1,
    help: `The share of the variation in ${response} that each factor, or interaction A × B, accounts for.`,
    parts: [
      {
        label: replicated ? `Significant at ${formatPercent(anova.confidence)}` : "Effect",
        color: "var(--series-0)",
      },
      { label: "Not significant", color: "var(--series-4)" },
      { label: "Smaller terms", color: "var(--series-1)" },
      { label: "Noise between replications", color: "var(--line-strong)" },
    ],
    bars: [
      ...terms
        .slice(0, MAX_TERMS)
        .map(({ term, variation, significant }) =>
          bar(spelled(term, anova), variation, replicated && !significant ? 1 : 0),
        ),
      ...(rest.length > 0
        ? [
            bar(
              `${rest.length} more`,
              rest.reduce((sum, { variation }) => sum + variation, 0),
              2,
            ),
          ]
        : []),
      ...(replicated ? [bar("Error", anova.error_variation, 3)] : []),
    ],
    table: [
      ["Term", "Effect", "Low", "High", "Variation", "Significant", "p", "F"],
      ...terms.map((one) => [
        one.term,
        one.effect,
        one.low,
        one.high,
        one.variation,
        one.significant,
        one.p_value,
        one.f_value,
      ]),
      ["(error)", null, null, null, anova.error_variation],
    ],
  };
}

function row(
  { term, effect, low, high, significant, p_value, freedom }: Effect,
  anova: Anova,
): TemplateResult {
  const tested = low != null && high != null;
  return html`<tr>
    <th scope="row" class="term">${spelled(term, anova)}</th>
    <td>${freedom > 1 ? "±" : effect > 0 ? "+" : ""}${formatNumber(effect)}</td>
    <td>${tested ? `${formatNumber(low)} to ${formatNumber(high)}` : "–"}</td>
    <td>${p_value != null ? (significant ? "yes" : "no") : "–"}</td>
  </tr>`;
}

function levelsOf({ low, high, levels, means }: Anova["factors"][number]): string {
  if (levels.length <= 2) return `from ${low} to ${high}`;
  return `mean ${levels.map((level, at) => `${formatNumber(means[at] ?? 0)} at ${level}`).join(", ")}`;
}

/** `response` is what to call the response in a sentence, and `meanings` spells out short names. */
export function effects(
  anova: Anova,
  response: string,
  meanings?: Map<string, string>,
): TemplateResult {
  return html`
    ${anova.notes.map((note) => html`<p class="note">${note}</p>`)}
    <div class="figures">
      <section class="card stack">
        <elastic-bars .data=${barsOf(anova, response)}></elastic-bars>
        <ul class="levels hint">${anova.factors.map((factor) => html`<li><b>${factor.name}</b>: ${meanings?.get(factor.name)} ${levelsOf(factor)}</li>`)}</ul>
      </section>
      <section class="card">
        <h3>Effects</h3>
        <p class="hint">An effect is half the change from a factor's first level to its second${anova.effects.some(({ freedom }) => freedom > 1) ? " or, with more levels, half the range of their means" : ""}. The mean of
          ${counted(anova.observations, "observation")} is ${formatNumber(anova.intercept)}.</p>
        <div class="scroll" tabindex="0" role="group" aria-label="Effects"><table>
          <thead><tr>${["Term", "Effect", `${formatPercent(anova.confidence)} interval`, "Significant"].map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
          <tbody>${ranked(anova)
            .slice(0, MAX_TERMS)
            .map((effect) => row(effect, anova))}</tbody>
        </table></div>
      </section>
    </div>`;
}
