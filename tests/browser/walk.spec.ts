// A seeded random walk over the lab's actions. WALK_SEED and WALK_STEPS give another or a longer one.
import type { Page } from "@playwright/test";
import { mainScenario } from "../../www/src/setup/setup";
import { expect, test } from "./support/fixtures";
import {
  button,
  code,
  draftsOf,
  drop,
  enter,
  field,
  linkTo,
  savedScenario,
  setupIn,
  sharedLink,
  showView,
  typeLine,
} from "./support/lab";
import { SMALL } from "./support/scenarios";
import { handling } from "./support/scripts";

const SEED = Number(process.env.WALK_SEED ?? 1);
const STEPS = Number(process.env.WALK_STEPS ?? 36);

class Walk {
  /** Each was typed into a script or given to an LP of a drawing. */
  readonly marks: string[] = [];
  private state = SEED;

  constructor(
    public page: Page,
    private other?: Page,
  ) {}

  pick<T>(choices: T[]): T {
    this.state = (this.state * 48271) % 0x7fffffff;
    return choices[this.state % choices.length] as T;
  }

  private mark(): string {
    this.marks.push(`mark${this.marks.length}x`);
    return this.marks.at(-1) as string;
  }

  readonly actions: Record<string, () => Promise<unknown>> = {
    type: async () => {
      const { page } = this;
      await showView(page, "Model");
      const start = button(page.locator("elastic-model"), "Write a model");
      await expect(code(page).or(start)).toBeVisible();
      if (await start.isVisible()) await start.click();
      await typeLine(page, `// ${this.mark()}`);
      // Without a moment for anything to catch up.
      if (this.pick([true, false, false])) await page.reload();
    },
    draw: async () => {
      const { page } = this;
      await showView(page, "Editor");
      const size = page.locator("elastic-editor .size");
      await expect(size).toBeVisible();
      if (this.pick([true, false, false]) || (await button(page, "Add LP").isHidden())) {
        await button(page, "Blank canvas").click();
        await expect(size).toHaveText(/^1 LP,/);
      }
      await page.getByRole("application").press("n");
      await enter(field(page, "Name"), this.mark());
    },
    "switch view": () =>
      showView(this.page, this.pick(["Compare", "Model", "Replay", "Editor", "Experiments"])),
    "change a field": () => enter(field(this.page, "Seed"), String(this.pick([5, 6, 7, "fresh"]))),
    "change the model": () =>
      this.page.locator("select#model").selectOption(this.pick(["Queueing", "Synthetic", "PHOLD"])),
    "choose an example": () =>
      field(this.page, "Start from an example").selectOption(
        this.pick(["echo-system", "false-chain"]),
      ),
    "drop a file": async () => {
      const name = `file${this.state}`;
      const files = [
        { [`${name}.gv`]: "digraph { a -> b -> a }" },
        { [`${name}.js`]: handling("") },
      ];
      await drop(this.page, this.pick<Record<string, string>>(files));
      await expect(this.page).toHaveTitle(new RegExp(name));
    },
    back: async () => {
      const { page } = this;
      if (await page.evaluate("navigation.canGoBack")) await page.goBack();
    },
    reload: () => this.page.reload(),
    "other tab": async () => {
      const { page } = this;
      if (!this.other) {
        this.other = await page.context().newPage();
        await this.other.goto("/#view=model");
        await expect(code(this.other)).toBeVisible();
      }
      [this.page, this.other] = [this.other, page];
    },
  };
}

/** The link, the address, the saved file and the screen all hold one scenario. */
async function expectAgreement(page: Page): Promise<void> {
  await expect(field(page, "Seed")).toBeVisible();
  await expect(async () => {
    const link = await sharedLink(page);
    const { $lab, ...saved } = Object(await savedScenario(page));
    const soon = expect.configure({ timeout: 1000 });
    await soon(page).toHaveURL(link);
    const setup = await setupIn(link);
    const preset = /preset=([\w-]+)/.exec(link)?.[1] ?? "";
    await soon(field(page, "Start from an example")).toHaveValue(preset);
    if (!preset) expect(setup && mainScenario(setup)).toEqual(saved);
    await soon(field(page, "Seed")).toHaveValue(String(saved.seed ?? ""));
    if (link.includes("view=model") && saved.model.kind === "script") {
      // The editor draws only the lines that are in view.
      const lines = await code(page).locator(".cm-line").allTextContents();
      expect(lines[0]).toBeDefined();
      expect(saved.model.text).toContain(lines.slice(0, 15).join("\n"));
    } else await soon(code(page)).toHaveCount(0);
    const drawn = saved.model.topology?.nodes?.length;
    if (link.includes("view=editor") && drawn)
      await soon(page.locator("elastic-editor .size")).toHaveText(new RegExp(`^${drawn} LP`));
  }).toPass({ timeout: 60_000 });
}

test("a random walk loses nothing typed or drawn, and the link, the file and the screen agree", async ({
  page,
}) => {
  test.setTimeout(360_000 + STEPS * 5000);
  await page.goto(`/${linkTo(SMALL)}`);
  await expectAgreement(page);
  const walk = new Walk(page);
  let deck: string[] = [];
  for (let step = 0; step < STEPS; step++) {
    // Dealt as cards are, so that even a short walk has every action.
    if (deck.length === 0) deck = [...Object.keys(walk.actions), "type", "draw"];
    const name = walk.pick(deck);
    deck.splice(deck.indexOf(name), 1);
    await test.step(`${step}: ${name}`, async () => {
      await walk.actions[name]?.();
      await expectAgreement(walk.page);
    });
  }

  const reader = await page.context().newPage();
  await reader.goto(`/${linkTo(SMALL, undefined, "experiments")}`);
  const count = await (await draftsOf(reader)).count();
  await reader.keyboard.press("Escape");
  let kept = "";
  for (let index = 0; index < count; index++) {
    const before = await reader.evaluate("history.state");
    await (await draftsOf(reader)).nth(index).click();
    await expect.poll(() => reader.evaluate("history.state")).not.toBe(before);
    kept += JSON.stringify(await savedScenario(reader));
  }
  expect(walk.marks.filter((mark) => !kept.includes(mark))).toEqual([]);
});
