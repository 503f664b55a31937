// What a model written in JavaScript can see and do. For help from an editor, write above `start`
// and `handle`:  /** @param {import("elastic-time").Lp} lp */

/** Stands for a scheduled event. It may be kept in the state. */
export interface Ticket {
  readonly ticket: unique symbol;
}

declare global {
  /** What `interrupt(cause)` throws into a process. */
  class Interrupt extends Error {
    constructor(cause?: unknown);
  }
}

/** What a process can `yield`, which then gives its value. */
export interface Wait<Value = unknown> {
  /** Whether the wait is over. */
  readonly triggered: boolean;
  /** What a yield of the wait gives, once it is over. */
  readonly value: Value | undefined;
}

export interface Process<Value = unknown> extends Wait<Value> {
  /** Whether the process has neither ended nor moved away. */
  readonly alive: boolean;
  /** Throws an `Interrupt` with this cause into the process, where it waits. */
  interrupt(cause?: unknown): void;
}

export interface Signal<Value = unknown> extends Wait<Value> {
  /** Ends the wait for the signal, with this value. */
  succeed(value?: Value): this;
  /** Throws the error into all that wait for the signal. */
  fail(error: unknown): this;
}

export interface Request extends Wait<undefined> {
  /** Frees the resource, or leaves its queue. It may be called twice. */
  release(): void;
  /** A request with a lower one goes first. */
  readonly priority: number;
  /** The process that made the request, while it has not released it. */
  readonly process: Process | undefined;
  /** When the request was granted. */
  readonly since: number | undefined;
}

export interface Transfer<Value = undefined> extends Wait<Value> {
  /** Takes a put or a get back, unless it has happened. */
  cancel(): void;
}

export interface Resource {
  /** A wait for a place in the resource. A lower `priority` goes first. */
  request(options?: RequestOptions): Request;
  /** How many can hold the resource at once. It may be set during the run; holders finish first. */
  capacity: number;
  /** How many hold the resource. */
  readonly count: number;
  /** How many requests are in the resource's queue. */
  readonly waiting: number;
  /** The requests that were granted. */
  readonly holders: Request[];
  readonly name: string;
}

export interface Store<Item = unknown> {
  /** A wait for room for an item in a store, or for an amount in a container. */
  put(item: Item): Transfer;
  /** A wait for a store's first item that the filter accepts, or for an amount from a container. */
  get(filter?: Filter<Item>): Transfer<Item>;
  /** What is in the store. */
  items: Item[];
  readonly capacity: number;
  readonly name: string;
}

export interface Container {
  put(amount: number): Transfer;
  get(amount: number): Transfer;
  /** The amount in the container. */
  readonly level: number;
  readonly capacity: number;
  readonly name: string;
}

type Filter<Item> = (item: Item) => unknown;
type RequestOptions = { priority?: number };
type ResourceOptions = { capacity?: number; preemptive?: boolean };
type StoreOptions = { capacity?: number };
type ContainerOptions = { capacity?: number; level?: number };

/** A sequence of random numbers. */
export interface Stream {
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
  /** A random number from low to high, all equally likely. */
  between(low: number, high: number): number;
  /** A random number from low to high, likeliest at the mode. */
  triangular(low: number, mode: number, high: number): number;
  /** A positive random number. The mean and deviation are its own, not those of its logarithm. */
  lognormal(mean: number, deviation: number): number;
  /** A positive random number whose mean is shape × scale. */
  gamma(shape: number, scale: number): number;
  /** A random lifetime. With a shape of 1 it is exponential, and above 1 things wear out. */
  weibull(shape: number, scale: number): number;
  /** A random share from 0 to 1, whose mean is a / (a + b). */
  beta(a: number, b: number): number;
  /** A random number from scale up, with a heavy tail. */
  pareto(shape: number, scale: number): number;
  /** A random count of events, of which so many are expected. */
  poisson(mean: number): number;
  /** The successes in n trials, each with the probability p. */
  binomial(n: number, p: number): number;
  /** The trials up to and including the first success, so at least 1. */
  geometric(p: number): number;
  /** One of the items, with chances in proportion to the weights, or all alike. */
  pick<Item>(items: readonly Item[], weights?: readonly number[]): Item;
  /** One of the measured values, each as likely as any other. */
  empirical(values: readonly number[]): number;
  /** The time to the next arrival, where each rate holds from its time to the next, and all repeats after the period. */
  interarrival(times: readonly number[], rates: readonly number[], period?: number): number;
}

/** The logical process at which the code runs. */
// biome-ignore lint/suspicious/noExplicitAny: a script's state is whatever its `start` returns
export interface Lp<Event = unknown, State = any> extends Stream {
  /** Starts a generator as a process, once the running code has yielded or returned. It is a wait for what that returns. */
  process<Value>(generator: Generator<Wait, Value>): Process<Value>;
  /** A wait for so much logical time. */
  timeout(delay: number, value?: unknown): Wait;
  /** A wait that ends with a call of its `succeed(value)` or `fail(error)`. */
  signal(): Signal;
  /** A wait for the first of these, which is its value. It does not cancel the others. */
  anyOf(...waits: Wait[]): Wait<Wait>;
  /** A wait for all of these. Its value is the list of theirs. */
  allOf(...waits: Wait[]): Wait<unknown[]>;
  /** Makes a resource with a queue and statistics of its own. The options are `capacity` and `preemptive`. */
  resource(name: string, options?: ResourceOptions): Resource;
  /** Makes a store of items, with `put(item)` and `get(filter)`. The option is `capacity`. */
  store<Item>(name: string, options?: StoreOptions): Store<Item>;
  /** Makes a container, with `put(amount)` and `get(amount)`. The options are `capacity` and `level`. */
  container(name: string, options?: ContainerOptions): Container;
  /** A wait after which the process runs at another LP, with all that it will still use. */
  move(to: number, delay: number): Wait<undefined>;
  /** What `start` returned at this LP. */
  readonly state: State;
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
  /** Random numbers for one purpose, which no other draw shifts. It has all the draws of `lp`. */
  stream(name: string): Stream;
  /** Adds a sample to a statistic. The result has its count, mean, deviation, range and histogram. */
  observe(name: string, value: number): void;
  /** Sets a quantity, such as the length of a queue, until it is next set. The result has its mean over time. */
  level(name: string, value: number): void;
  /** Writes a line to the log, if this event commits. `console.log` is the same. */
  log(...values: unknown[]): void;
}
