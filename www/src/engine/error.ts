import type { Result } from "./types";

/** One way to settle a question: what to put in the error's `field`. */
export interface Answer {
  label: string;
  value: unknown;
}

/** An error as it crosses from a worker. */
export interface Failure {
  message: string;
  /** `input` was refused; a `run` could not finish; or the `engine` itself failed and is replaced. */
  kind: "input" | "run" | "engine";
  field?: string;
  answers?: Answer[];
  partial?: Result;
}

/** Why input was refused or a run failed. */
export class ElasticError extends Error {
  override name = "ElasticError";
  readonly kind: Failure["kind"];
  /** The dotted path of the scenario field at fault, such as `model.lps`. */
  readonly field?: string;
  /** Where a file can be read in several ways, the values for `field` that settle it. Otherwise empty. */
  readonly answers: Answer[];
  /** The figures of a failed run, up to its failure. */
  readonly partial?: Result;

  constructor({ message, kind, field, answers = [], partial }: Failure) {
    super(message);
    this.kind = kind;
    this.field = field ?? undefined;
    this.answers = answers;
    this.partial = partial ?? undefined;
  }
}

/** Whether an error is one that an answer settles. */
export function isQuestion(error: unknown): error is ElasticError & { field: string } {
  return error instanceof ElasticError && error.answers.length > 0;
}
