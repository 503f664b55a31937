import type { Protocol } from "../engine";
import type { Setup } from "./setup";

export type Rule = Extract<Protocol, { kind: "script" }>;

/** The preset whose rule runs where a protocol names none. */
export const FIRST_RULE = "rule-eta";

/** Whether the protocol is a throttling rule in JavaScript. */
export const isRule = (protocol?: Protocol): protocol is Rule => protocol?.kind === "script";

/** Whether a run ended at a line of a rule, and not of the model. */
export const isRuleFailure = ({ message }: Error): boolean =>
  message.startsWith("the protocol's rule failed");

/** The rules that a setup holds the text of. */
export function rulesOf({ protocols }: Setup): Rule[] {
  return protocols.filter(isRule).filter(({ text }) => text != null);
}

/** The setup with one more rule in its race, in place of any from the same file. */
export function withRule(setup: Setup, rule: Rule): Setup {
  const others = setup.protocols.filter((other) => !isRule(other) || other.file !== rule.file);
  return { ...setup, protocols: [...others, rule] };
}
