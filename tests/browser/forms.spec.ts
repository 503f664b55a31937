import { expect, test } from "./support/fixtures";
import { agreedDigest, button, enter, field, linkTo, savedScenario } from "./support/lab";
import { runNatively } from "./support/native";
import { SMALL } from "./support/scenarios";

test.beforeEach(({ page }) => page.goto(`/${linkTo(SMALL)}`));

test("fields take the lab's own notation, and ask where it is in doubt", async ({ page }) => {
  await expect(field(page, "LPs")).toBeVisible();
  for (const fold of await page
    .getByText("More", { exact: true })
    .filter({ visible: true })
    .elementHandles())
    await fold.click();
  for (const [label, typed, shown] of [
    ["LPs", "1 000", "1000"],
    ["Remote", "5 %", "0.05"],
    ["End time", "2,5", "2.5"],
    ["Work (s)", "27.5us", "27.5 µs"],
    ["Memory budget (bytes)", "10MB", "10 MB"],
  ] as const) {
    await enter(field(page, label), typed);
    await expect(field(page, label)).toHaveValue(shown);
  }
  await agreedDigest(page);
  expect(await savedScenario(page)).toMatchObject({
    end_time: 2.5,
    memory_budget: 1e7,
    model: { lps: 1000, remote: 0.05, work: 27.5e-6 },
  });
  await enter(field(page, "End time"), "1,500");
  await expect(field(page, "End time")).toHaveAccessibleDescription(/could be 1500 or 1\.5/);
});

test("an empty field shows the value that a run would have", async ({ page }) => {
  await field(page, "Model").selectOption("Queueing");
  const { scenario } = runNatively({ model: { kind: "queueing" } });
  await expect(field(page, "End time")).toHaveAttribute("placeholder", String(scenario.end_time));
  await expect(field(page, "Jobs")).toHaveAttribute(
    "placeholder",
    String(Object(scenario.model).jobs),
  );
  await expect(field(page, "Latency (s)")).toHaveAttribute("placeholder", /^[\d.]+ .s$/);
  await expect(page.locator('elastic-forms [placeholder="default"]')).toHaveCount(0);
});

test("help keeps clear of a field at the foot of the screen", async ({ page }) => {
  const input = field(page, "Remote");
  const { y = 0, height = 0 } = (await input.boundingBox()) ?? {};
  await page.setViewportSize({ width: 1400, height: Math.ceil(y + height) + 20 });
  await input.evaluate((element) => element.focus({ preventScroll: true }));
  const help = page.locator(".help-bar p");
  await expect(help).toBeInViewport({ ratio: 1 });
  const box = await help.boundingBox();
  expect(Number(box?.y) + Number(box?.height)).toBeLessThanOrEqual(y);
});

test("a sweep asks what its commas mean", async ({ page }) => {
  await button(page, "Experiments").click();
  await button(page, "Sweep").click();
  const view = page.locator("elastic-experiments");
  await field(view, "Field").selectOption("model.mean");
  await enter(field(view, "Values"), "1,5, 2,5");
  await expect(view.getByRole("alert")).toContainText("semicolons");
  await enter(field(view, "Values"), "1,5; 2,5");
  await expect(view.locator("tbody th")).toHaveText(["1.5", "2.5"]);
});
