// Completion and help in the editor. What it says of `lp` comes from the type declarations.
import {
  type Completion,
  type CompletionContext,
  snippetCompletion,
} from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import { hoverTooltip } from "@codemirror/view";
import type { ScriptParameter } from "../engine";
import declarations from "./lp.ts?raw";

export { declarations };

export interface Member {
  name: string;
  /** Its arguments in brackets, if it is a method. */
  signature: string;
  help: string;
}

const membersIn = (text = ""): Member[] =>
  Array.from(
    text.matchAll(/^ {2}\/\*\* (.*) \*\/\s+(?:readonly )?(\w+)(?:<\w+>)?(\(.*\))?/gm),
    ([, help = "", name = "", signature = ""]) => ({
      name,
      signature: signature.replace(/\??: (readonly )?\w+(<.*>|\[\])?/g, ""),
      help: help.replaceAll("`", ""),
    }),
  );

const [ofOthers, ofStream, ofLp] = declarations.split(/interface (?:Stream|Lp)\b/).map(membersIn);
export const MEMBERS = [...(ofLp ?? []), ...(ofStream ?? [])];
/** Of waits, resources, stores and containers. */
export const PROCESS_MEMBERS = ofOthers ?? [];

const listed = (rows: string[][]): Member[] =>
  rows.map(([name = "", signature = "", help = ""]) => ({ name, signature, help }));

const PARAMETERS = [
  "parameters",
  "",
  "Numbers, booleans and strings. Each becomes a field of the form, with its comment as help.",
];

export const RULE_EXPORTS = listed([
  [
    "delay",
    "(now, memory)",
    "The seconds to wait before the next event. Infinity waits until the answer changes, or GVT reaches the event.",
  ],
  [
    "hold",
    "(now, memory)",
    "The same for each message to another processor. Without it, they go at once.",
  ],
  ["start", "()", "Makes the memory of one processor."],
  PARAMETERS,
]);

/** What a rule has in `now`. */
export const NOW = listed([
  [
    "next",
    "",
    "The logical time of the processor's next event. In hold, that at which the message was sent.",
  ],
  ["clock", "", "The logical time of its last event."],
  ["gvt", "", "The logical time before which nothing can be undone."],
  [
    "minimumFutureTime",
    "",
    "The least next event or unreceived message of the processors that can reach it. Infinity if there is none.",
  ],
  ["uncommitted", "", "Its events that are executed and may yet be undone."],
  ["executed", "", "Its executions so far."],
  ["rolledBack", "", "How many of those were undone."],
  ["seconds", "", "The wall-clock time, real or simulated."],
  ["processor", "", "Its number, from 0."],
]);

export const EXPORTS = listed([
  ["start", "(lp)", "Starts an LP's first processes or events. What it returns is lp.state."],
  ["handle", "(state, event, lp)", "Executes one event, changing the state in place."],
  PARAMETERS,
  [
    "tables",
    "",
    "Lists of rows, by name. A CSV file or a workbook with their columns can take their place.",
  ],
  ["lps", "", "The number of LPs. Without it, they are the nodes of the scenario's topology."],
  [
    "links",
    "",
    "A list of [from, to, lookahead]. Without it, the topology's arcs or, with lps, anyone to anyone.",
  ],
  ["lookahead", "", "The least delay of an event that goes to another LP. The default is 0."],
  [
    "endTime",
    "",
    "The logical time at which the run ends, unless the scenario says. The default is 1000.",
  ],
  ["results", "(states)", "Makes the model's results from the last state of each LP."],
]);

function completionOf({ name, signature, help }: Member): Completion {
  const completion = { label: name, detail: signature, info: help };
  if (!signature) return { ...completion, type: "property" };
  const fields = signature.replace("...", "").replace(/\w+/g, (argument) => `#{${argument}}`);
  return snippetCompletion(name + fields, { ...completion, type: "method" });
}

function exportOf({ name, signature, help }: Member): Completion {
  const code = signature ? `function ${name}${signature} {\n\t#{}\n}` : `const ${name} = #{};`;
  return snippetCompletion(code, { label: name, detail: signature, info: help, type: "keyword" });
}

export function completions(parameters: () => ScriptParameter[], isRule: boolean) {
  const members: Record<string, () => Completion[]> = {
    ...(isRule
      ? { "now.": () => NOW.map(completionOf) }
      : {
          "lp.": () => MEMBERS.map(completionOf),
          ".": () => [...PROCESS_MEMBERS, ...(ofStream ?? [])].map(completionOf),
        }),
    "export ": () => (isRule ? RULE_EXPORTS : EXPORTS).map(exportOf),
    "parameters.": () =>
      parameters().map(({ name, help }) => completionOf({ name, help, signature: "" })),
    "Math.": () =>
      Object.getOwnPropertyNames(Math).flatMap((label) =>
        /^(f16round|sumPrecise)$/.test(label) ? [] : { label },
      ),
  };
  return (context: CompletionContext) => {
    const typed = context.matchBefore(
      /\b(lp\.|now\.|parameters\.|Math\.|export )\w*|(?<=[a-z)\]])\.\w{2,}/,
    )?.text;
    const owner = typed?.replace(/\w*$/, "");
    const isProse = /Comment|String/.test(
      syntaxTree(context.state).resolveInner(context.pos, -1).name,
    );
    if (!typed || !owner || isProse) return null;
    const from = context.pos - typed.length + owner.length;
    return { from, options: members[owner]?.() ?? [], validFor: /^\w*$/ };
  };
}

export const hoverHelp = (isRule: boolean) =>
  hoverTooltip(({ state }, position) => {
    const word = state.wordAt(position);
    if (!word) return null;
    const before = state.sliceDoc(state.doc.lineAt(position).from, word.from);
    const [owner, members, exports] = isRule
      ? [/\bnow\.$/, NOW, RULE_EXPORTS]
      : [/\blp\.$/, MEMBERS, EXPORTS];
    const among = owner.test(before) ? members : /^export \w+ $/.test(before) ? exports : [];
    const member = among.find(({ name }) => name === state.sliceDoc(word.from, word.to));
    if (!member) return null;
    const dom = Object.assign(document.createElement("div"), { className: "hover-help" });
    const code = Object.assign(document.createElement("code"), {
      textContent: member.name + member.signature,
    });
    dom.append(code, member.help);
    return { pos: word.from, end: word.to, above: true, create: () => ({ dom }) };
  });
