// Finding one's way: the first screen, Back, and what links and files remember.
import { expect, test } from "./support/fixtures";
import {
  agreedDigest,
  button,
  downloaded,
  drop,
  enter,
  field,
  linkTo,
  savedScenario,
} from "./support/lab";
import { expectAccessibleEverywhere } from "./support/looks";
import { commandOn, runNatively } from "./support/native";
import { SMALL } from "./support/scenarios";

test.use({ contextOptions: { reducedMotion: "reduce" } });

test("the first screen has three ways in, and Back returns along them", async ({ page }) => {
  const heading = (name: string) => page.getByRole("heading", { name, exact: true });
  const way = (name: RegExp) =>
    page.getByRole("region", { name: "Welcome" }).getByRole("button", { name });
  await page.goto("/");
  await way(/^Write a model/).click();
  await expect(page.locator("elastic-code")).toBeVisible();
  await expect(page).toHaveURL(/view=model/);
  await page.goBack();
  await Promise.all([page.waitForEvent("filechooser"), way(/^Bring a file/).click()]);
  await expectAccessibleEverywhere(page);

  await way(/^Learn/).click();
  await expect(page).toHaveURL(/topic=why/);
  // On one processor nothing goes wrong, so the key has no word for that yet.
  await expect(page.locator(".key summary")).toHaveText(
    /^\s*Committed\s*Speculative\s*GVT\s*Explain\s*$/,
  );
  await page.getByRole("button", { name: /^Next/ }).click();
  await expect(page).toHaveTitle("Straggler · Lessons · Elastic Time Lab");
  await page.goBack();
  await expect(heading("Why simulate in parallel?")).toBeVisible();
  await page.goBack();
  await expect(way(/^Learn/)).toBeVisible();
  await page.goForward();
  await page.goForward();
  await expect(heading("A straggler and its rollback")).toBeVisible();
});

test("examples come from a gallery, and Back returns to one from its edits", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL)}`);
  await button(page, "Gallery").click();
  const example = page
    .getByRole("dialog")
    .getByRole("button", { name: /^Where waiting wins The theorem/ });
  await expect(example).toBeVisible();
  await expectAccessibleEverywhere(page);
  await example.click();
  await expect(page).toHaveURL(/#preset=echo-system$/);
  const digest = await agreedDigest(page);
  for (const time of ["5", "6"]) {
    const address = page.url();
    await enter(field(page, "End time"), time);
    await expect(page).not.toHaveURL(address);
    await agreedDigest(page);
  }
  await button(page, "History").click();
  await expect(page.getByRole("dialog").getByRole("listitem")).toContainText([
    "End time 5 → 6",
    /End time \d+ → 5/,
    "Where waiting wins",
  ]);
  await page.keyboard.press("Escape");
  await page.goBack();
  await expect(page.getByRole("heading", { name: "Where waiting wins" })).toBeVisible();
  expect(await agreedDigest(page)).toBe(digest);
  await page.goBack();
  await expect(field(page, "LPs")).toHaveValue("16");
});

test("a saved scenario keeps all its protocols, and the command runs it", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL, [{ kind: "zeta" }, { kind: "padoc" }, { kind: "npsi" }])}`);
  await expect(field(page, "LPs")).toBeVisible();
  const saved = await savedScenario(page);
  await page.goto(`/${linkTo({ ...SMALL, seed: 4 })}`);
  await expect(field(page, "Seed")).toHaveValue("4");
  await drop(page, { "scenario.json": JSON.stringify(saved) });
  await expect(page.locator(".summary tbody th")).toHaveText(["ZETA", "PADOC", "NPSI"]);
  expect(await agreedDigest(page)).toBe(runNatively(saved).digest);
});

test("an experiment's settings are in its link and its file, which the command runs", async ({
  page,
}) => {
  const values = field(page, "Values");
  await page.goto(`/${linkTo(SMALL, undefined, "experiments")}&topic=sweep`);
  await field(page, "Field").selectOption("model.lps");
  await values.fill("4, 6");
  await field(page, "Replications").fill("1");
  await expect(page).toHaveURL(/replications/);
  await page.reload();
  await expect(values).toHaveValue("4, 6");

  await button(page, "Run").click();
  await expect(page.getByText(/ runs finished/)).toBeVisible();
  await expect(page.getByRole("heading", { name: "Speed-up against LPs" })).toBeVisible();

  const save = async (name: RegExp) => {
    await button(page, "Save").click();
    return String(await downloaded(page.locator("#save").getByRole("button", { name })));
  };
  const [file, findings] = [await save(/^Experiment/), await save(/^Results/)];
  const times = ({ points }: { points: { responses: Record<string, unknown> }[] }) =>
    points.map(({ responses }) => responses.completion_seconds);
  expect(times(JSON.parse(findings))).toHaveLength(4);
  expect(times(commandOn("sweep", JSON.parse(file)))).toEqual(times(JSON.parse(findings)));

  await page.goto("about:blank");
  await page.goto(`/${linkTo({ ...SMALL, seed: 4 })}`);
  await drop(page, { "sweep.json": file });
  await expect(values).toHaveValue("4, 6");
  await expect(field(page, "Seed")).toHaveValue("3");
});

test("damaged settings in a link are named, and the form still works", async ({ page }) => {
  const link = `/${linkTo(SMALL, undefined, "experiments")}&topic=study`;
  await page.goto(`${link}&settings=${encodeURIComponent('{"factors":[1]}')}`);
  // The papers' studies load later, and the message must outlast that.
  await expect(
    page.getByRole("combobox", { name: "Study" }).getByRole("option").nth(1),
  ).toBeAttached();
  await expect(page.getByRole("alert")).toContainText("settings: these are damaged");
  await button(page, "Add a factor").click();
  await expect(page.getByRole("alert")).toHaveCount(0);
  await expect(page).toHaveURL(/processors/);
  await page.reload();
  await expect(page.getByRole("group", { name: "Factor 3" })).toBeVisible();
});
