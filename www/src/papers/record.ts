// The verdicts that `elastic reproduce --write` recorded, by paper.
// biome-ignore lint/style/noRestrictedImports: the manual and the lab show one record
import text from "../../../docs/reproduction/claims.json?raw";
import type { Evidence, Finding } from "../engine";

export interface Paper {
  authors: string;
  subject: string;
  topics: Evidence[];
}

export const TOPICS: Evidence[] = JSON.parse(text);

export const PAPERS: Paper[] = [...new Set(TOPICS.map(({ paper }) => paper))].map((paper) => {
  const [authors = "", subject = ""] = paper.split(": ");
  return {
    authors,
    subject: subject.charAt(0).toUpperCase() + subject.slice(1),
    topics: TOPICS.filter((topic) => topic.paper === paper),
  };
});

/** Such as "3 of 4 hold". */
export function tally(topics: Evidence[]): string {
  const findings = topics.flatMap(({ findings }) => findings);
  return `${findings.filter(({ holds }) => holds).length} of ${findings.length} hold`;
}

/** A claim's name in links: its topic and its number there, as in "theorems-1". */
export const claimName = ({ name }: Evidence, index: number): string => `${name}-${index + 1}`;

export function claimNamed(
  name: string,
): { topic: Evidence; index: number; finding: Finding } | undefined {
  const all = TOPICS.flatMap((topic) =>
    topic.findings.map((finding, index) => ({ topic, index, finding })),
  );
  return all.find(({ topic, index }) => claimName(topic, index) === name);
}
