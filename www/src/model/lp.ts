// What a model written in JavaScript can see and do. For help from an editor, write above `start`
// and `handle`:  /** @param {import("elastic-time").Lp} lp */

/** Stands for a scheduled event. It may be kept in the state. */
export interface Ticket {
  readonly ticket: unique symbol;
}

/** The logical process at which an event happens. */
export interface Lp<Event = unknown> {
  /** This LP's number, from 0. */
  readonly id: number;
  /** How many LPs there are. */
  readonly lps: number;
  /** The logical time. */
  readonly now: number;
  /** The LP that sent the event. */
  readonly source: number;
  /** The LPs that this one's links lead to. */
  readonly neighbours: readonly number[];
  /** Sends a copy of the event to an LP, where it happens after the delay. Its `kind`, or itself if it is a string, names it in traces. */
  send(to: number, delay: number, event?: Event): void;
  /** Schedules a copy of the event for this LP, and gives a ticket by which it can be withdrawn. */
  schedule(delay: number, event?: Event): Ticket;
  /** Takes back an event that this LP scheduled. If it has happened already, nothing changes. */
  withdraw(ticket: Ticket): void;
  /** Says that this event takes so many seconds of computing, which keeps a real processor busy. */
  work(seconds: number): void;
  /** A random number from 0 to below 1. `Math.random()` is the same. */
  uniform(): number;
  /** A random whole number from 0 to count − 1. */
  below(count: number): number;
  /** True with this probability. */
  chance(probability: number): boolean;
  /** A random time with an exponential distribution. For a rate, give 1 / rate. */
  exponential(mean: number): number;
  /** A random number with a normal distribution. It may be negative. */
  normal(mean: number, deviation: number): number;
  /** Adds a sample to a statistic. The result has its count, mean, deviation, range and histogram. */
  observe(name: string, value: number): void;
  /** Sets a quantity, such as the length of a queue, until it is next set. The result has its mean over time. */
  level(name: string, value: number): void;
  /** Writes a line to the log, if this event commits. `console.log` is the same. */
  log(...values: unknown[]): void;
}
