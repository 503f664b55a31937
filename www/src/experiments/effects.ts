// An analysis of variance, as bars and as a table.

import { html, type TemplateResult } from "lit";
import type { BarData } from "../chart/bars";
import type { Analysis, Anova, Table } from "../engine";
import "../results/sheet";
import { csvRows, rowsOf, sortedRows, textAt } from "../results/table";
import { counted, formatNumber, formatShare } from "../ui/format";

/** Terms beyond these are one bar, and are left to the CSV. */
const MAX_TERMS = 10;

const ranked = ({ effects }: Anova) => effects.toSorted((a, b) => b.variation - a.variation);

/** An interaction as "A × B", which can wrap. A colon in a factor's own name stays. */
function spelled(term: string, { factors }: Anova): string {
  return factors.some(({ name }) => name.includes(":")) ? term : term.replaceAll(":", " × ");
}

function barsOf({ anova, table }: Analysis, response: string): BarData {
  const terms = ranked(anova);
  const bar = (label: string, share: number, part: number) => ({
    label,
    values: [0, 0, 0, 0].with(part, share),
    text: formatShare(share),
  });
  const rest = terms.slice(MAX_TERMS);
  const replicated = terms.some(({ p_value }) => p_value != null);
  return {
    title: "Variation explained",
    full: 1,
    help: `The share of the variation in ${response} that each factor, or interaction A × B, accounts for.`,
    parts: [
      {
        label: replicated
          ? `Significant at ${Number((100 * anova.confidence).toPrecision(6))} %`
          : "Effect",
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
    table: csvRows(table, sortedRows(table, "variation", -1)),
  };
}

function withSpelledTerms({ anova, table }: Analysis): Table {
  const columns = table.columns.map((column) => {
    if (column.key !== "term") return column;
    const terms = rowsOf(table).map((row) => textAt(column, row));
    return { ...column, cells: terms.map((value) => ({ value, text: spelled(value, anova) })) };
  });
  const mean = `The mean of ${counted(anova.observations, "observation")} is ${formatNumber(anova.intercept)}.`;
  return { ...table, help: `${table.help} ${mean}`, columns };
}

function levelsOf({ low, high, levels, means }: Anova["factors"][number]): string {
  if (levels.length <= 2) return `from ${low} to ${high}`;
  return `mean ${levels.map((level, at) => `${formatNumber(means[at] ?? 0)} at ${level}`).join(", ")}`;
}

/** `response` is what to call the response in a sentence, and `meanings` spells out short names. */
export function effects(
  analysis: Analysis,
  response: string,
  meanings?: Map<string, string>,
): TemplateResult {
  const { anova } = analysis;
  return html`
    ${anova.notes.map((note) => html`<p class="note">${note}</p>`)}
    <div class="figures">
      <section class="card stack">
        <elastic-bars .data=${barsOf(analysis, response)}></elastic-bars>
        <ul class="levels hint">${anova.factors.map((factor) => html`<li><b>${factor.name}</b>: ${meanings?.get(factor.name)} ${levelsOf(factor)}</li>`)}</ul>
      </section>
      <elastic-sheet class="card" .table=${withSpelledTerms(analysis)}></elastic-sheet>
    </div>`;
}
