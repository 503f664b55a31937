import { expect, test } from "./support/fixtures";
import { agreedDigest, button, field, linkTo, runInLab } from "./support/lab";
import { expectAccessible } from "./support/looks";
import { SMALL } from "./support/scenarios";

for (const [colorScheme, width] of [
  ["light", 1400],
  ["dark", 1400],
  ["light", 375],
  ["dark", 375],
] as const) {
  test(`the lab and its dialogs are accessible in ${colorScheme} at ${width} px`, async ({
    page,
  }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    await runInLab(page, SMALL);
    await agreedDigest(page);
    if (width === 375) await button(page, "Edit the scenario").click();
    await expect(field(page, "LPs")).toBeVisible();
    await expectAccessible(page);
    for (const dialog of ["Share", "History"]) {
      await button(page, dialog).click();
      await expect(page.getByRole("dialog")).toBeVisible();
      await expectAccessible(page);
      await page.keyboard.press("Escape");
    }
  });
}

test("a scenario is changed, compared and shared by keyboard alone", async ({ page }) => {
  const tabTo = async (target: ReturnType<typeof button>, key = "Tab") => {
    const hasFocus = () => target.evaluate((element) => element.matches(":focus"));
    for (let presses = 0; presses < 100 && !(await hasFocus()); presses++)
      await page.keyboard.press(key);
    await expect(target).toBeFocused();
  };
  await page.goto(`/${linkTo(SMALL)}`);
  await tabTo(field(page, "LPs"));
  await page.keyboard.type("6\n");
  await tabTo(button(page, "ZETA").first());
  await page.keyboard.press("Space");
  await expect(page.locator('.summary [data-status="done"]')).toHaveCount(3);
  await expect(page.getByText("6 LPs").first()).toHaveText(/^6 LPs/);
  await tabTo(button(page, "Share"), "Shift+Tab");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog")).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(button(page, "Share")).toBeFocused();
});
