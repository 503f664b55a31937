import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { root } from "../../scripts/lib/shell.mjs";
import { DIST, expect, test } from "./support/fixtures";
import { button, linkTo } from "./support/lab";
import { expectAccessibleEverywhere } from "./support/looks";
import { SMALL } from "./support/scenarios";

const filesIn = (folder: string, ending: string) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));

/** Whether a link from a page leads to a file, and to a heading in it. */
function leadsSomewhere(page: string, link: string): boolean {
  const [file, section] = link.split("#");
  const target = file ? join(dirname(page), file) : page;
  return (
    existsSync(target) && (!section || readFileSync(target, "utf8").includes(`id="${section}"`))
  );
}

test("every link in the manual, and from the lab to it, leads somewhere", () => {
  const matches = (file: string, pattern: RegExp) =>
    [...readFileSync(file, "utf8").matchAll(pattern)].map(([, link = ""]) => link);
  const within = filesIn(join(DIST, "manual"), ".html").flatMap((page) =>
    matches(page, /<(?:a href|img src)="(?!\w+:)([^"]*)"/g).map((link) => [page, link] as const),
  );
  const fromLab = filesIn(join(root, "www/src"), ".ts")
    .flatMap((source) => matches(source, /manual(?:Link\(|: )"([^"]*)"/g))
    .map((place) => [join(DIST, "manual/index.html"), place.replace(/#|$/, ".html$&")] as const);
  expect(Math.min(within.length, fromLab.length)).toBeGreaterThan(5);
  expect([...within, ...fromLab].filter((link) => !leadsSomewhere(...link))).toEqual([]);
});

test("the SimPy recorder downloads under the name by which it is imported", async ({ page }) => {
  await page.goto("/manual/traces.html");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("link", { name: "elastic_recorder.py" }).click(),
  ]);
  expect(download.suggestedFilename()).toBe("elastic_recorder.py");
});

test("a view links to its own place in the manual, under a sub-path too", async ({
  page,
  host,
}) => {
  await page.goto(`${await host({ base: "/course/" })}${linkTo(SMALL, undefined, "editor")}`);
  const [manual] = await Promise.all([
    page.context().waitForEvent("page"),
    page.getByRole("link", { name: "Manual" }).click(),
  ]);
  await expect(manual.getByRole("heading", { name: "Editor", exact: true })).toBeInViewport();
  await expectAccessibleEverywhere(manual);
});

test("the manual has the lab's theme, and each page leads on to the next", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL)}`);
  await button(page, "Switch between light and dark").click();
  await page.goto("/manual/index.html");
  await expect(page.locator("html")).toHaveCSS("color-scheme", "dark");
  for (const title of ["Your first model", "Coming from SimPy", "The lab"]) {
    await page.getByRole("link", { name: `Next: ${title}` }).click();
    await expect(page.getByRole("heading", { level: 1 })).toHaveText(title);
  }
});
