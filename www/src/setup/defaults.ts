// What a scenario's empty fields come to, which only the engine can say.
import type { ReactiveControllerHost } from "lit";
import { defaults, type ElasticError, isQuestion, type Scenario } from "../engine";
import { afterTyping } from "./script";
import { textOf } from "./setup";

/** Reading a larger model once more would hold up its run. */
const MAX_TEXT = 1 << 20;
/** A model's usual end time gives about a million events, so this many times that takes hours. */
const FAR = 1e5;

const asked = new WeakMap<Scenario, Promise<Scenario | undefined>>();
const questions = new WeakMap<Scenario, ElasticError>();

function ask(scenario: Scenario): Promise<Scenario | undefined> {
  const { end_time: _, ...open } = scenario;
  const isLarge = textOf(scenario).length > MAX_TEXT;
  // A scenario with a mistake fails to run too, and that is where the user is told.
  const keepQuestion = (error: unknown) =>
    void (isQuestion(error) && questions.set(scenario, error));
  const answer = asked.get(scenario) ?? (isLarge ? undefined : defaults(open).catch(keepQuestion));
  asked.set(scenario, Promise.resolve(answer));
  return Promise.resolve(answer);
}

/** Follows a scenario with its defaults. While it has a mistake, the last ones stay. */
export class Defaults {
  private filled?: Scenario;
  private scenario?: Scenario;

  constructor(private readonly host: ReactiveControllerHost) {}

  of(scenario: Scenario): Scenario | undefined {
    if (scenario !== this.scenario) {
      if (scenario.model?.kind !== this.filled?.model.kind) this.filled = undefined;
      this.follow(scenario);
    }
    return this.filled;
  }

  private async follow(scenario: Scenario): Promise<void> {
    const pause = afterTyping(this.scenario, scenario);
    this.scenario = scenario;
    await pause;
    const filled = scenario === this.scenario ? await ask(scenario) : undefined;
    if (scenario !== this.scenario || !(filled || questions.has(scenario))) return;
    this.filled = filled ?? this.filled;
    this.host.requestUpdate();
  }

  /** What the scenario's file leaves open, once the engine has read it. */
  question(scenario: Scenario): ElasticError | undefined {
    this.of(scenario);
    return questions.get(scenario);
  }

  /** How many times the model's usual end time the scenario's is, if that is out of reach. */
  overreach(scenario: Scenario): number | undefined {
    const ratio = Number(scenario.end_time) / Number(this.of(scenario)?.end_time || undefined);
    return ratio >= FAR ? ratio : undefined;
  }
}
