import { expect, test } from "./support/fixtures";
import { agreedDigest, button, drop, enter, field, linkTo, savedScenario } from "./support/lab";
import { runNatively } from "./support/native";
import { SMALL } from "./support/scenarios";

test("a file's questions are answered one after another, by buttons", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL)}`);
  await drop(page, { "ring.csv": "source,target\na,b\na,d\nb,c\nc,d\nd,NA\n" });
  await expect(page.getByRole("alert")).toHaveText([/line 6: the target is "NA"/]);
  await enter(field(page, "End time"), "50");
  await button(page, "Leave such rows out").click();
  await expect(page.getByRole("alert")).toHaveText([/all jobs end at "d"/]);
  await button(page, "Each link runs both ways").click();
  const digest = await agreedDigest(page);
  await expect(page.getByRole("alert")).toHaveCount(0);
  const saved = await savedScenario(page);
  expect(saved.model).toMatchObject({ topology: { skip_missing: true, undirected: true } });
  expect(digest).toBe(runNatively(saved).digest);
});

test("a link's scenario asks before it is run, in any view", async ({ page }) => {
  const topology = { kind: "file", text: "from,to,probability\na,b,0.25\nb,a,1\n" } as const;
  const scenario = { ...SMALL, model: { kind: "queueing", topology } } as const;
  await page.goto(`/${linkTo(scenario, undefined, "experiments")}`);
  await button(page, "They queue there again").click();
  await expect(page.getByRole("alert")).toHaveCount(0);
  expect((await savedScenario(page)).model).toMatchObject({ topology: { remainder: "stay" } });
});

test("a trace is opened once its question is answered", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL)}`);
  await drop(page, { "times.csv": "id;cause;entity;time\n1;;a;500\n2;1;b;1,234\n" });
  // As 1.234, the event would come before its cause.
  await button(page, "It is 1234").click();
  await expect(page).toHaveTitle(/times\.csv/);
  await expect(button(page, "It is 1234")).toHaveCount(0);
});
