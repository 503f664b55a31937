import { expect, test } from "./support/fixtures";
import {
  agreedDigest,
  button,
  downloaded,
  drop,
  enter,
  field,
  linkTo,
  runInLab,
  savedScenario,
} from "./support/lab";
import { runNatively, sample } from "./support/native";
import { SMALL, THREADED } from "./support/scenarios";

const TRIANGLE = "digraph { a -> b -> c -> a }";

/** A small file in the format of each public sample, for where the samples are absent. */
const TWINS: Record<string, string> = {
  "toggle.bench": "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nq = DFF(y)\nn = NAND(a, q)\ny = XOR(n, b)\n",
  "path.graphml": `<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="undirected">
    <node id="a"/><node id="b"/><node id="c"/>
    <edge source="a" target="b"/><edge source="b" target="c"/>
  </graph></graphml>`,
  "cycle.pnml": `<pnml><net id="cycle" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="all">
    <place id="idle"><initialMarking><text>2</text></initialMarking></place><place id="busy"/>
    <transition id="start"/><transition id="end"/>
    <arc id="1" source="idle" target="start"/><arc id="2" source="start" target="busy"/>
    <arc id="3" source="busy" target="end"/><arc id="4" source="end" target="idle"/>
  </page></net></pnml>`,
};
const SAMPLES = ["s5378.bench", "Geant2012.graphml", "Philosophers-5.pnml"];

for (const name of [...Object.keys(TWINS), ...SAMPLES]) {
  test(`${name}, dropped, runs on two workers`, async ({ page }) => {
    const content = TWINS[name] ?? sample(name);
    await page.goto(`/${linkTo(THREADED, [{ kind: "elastic" }])}`);
    await drop(page, { [name]: content });
    await expect(page.getByRole("heading", { name })).toBeVisible();
    await expect(field(page, "File")).toHaveText([name]);
    // By default some run for half a million events, which is slow on cores that others use too.
    if (!name.endsWith(".bench")) await enter(field(page, "End time"), "500");
    await expect(page.locator('.summary [data-status="done"]')).toBeVisible();
    await expect(page.getByText("On 2 real threads.")).toBeVisible();
    const saved = await savedScenario(page);
    await expect(page.locator(".mark code")).toHaveText(runNatively(saved).digest);
  });
}

test("a scenario saved as UTF-16 finds the file dropped with it", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL)}`);
  const topology = { kind: "file", file: "graphs/triangle.gv" };
  const scenario = { ...SMALL, model: { kind: "queueing", topology } };
  await drop(page, {
    "triangle.gv": TRIANGLE,
    "s.json": Buffer.from(`\uFEFF${JSON.stringify(scenario)}`, "utf16le"),
  });
  const inline = {
    ...SMALL,
    model: { kind: "queueing", topology: { ...topology, text: TRIANGLE } },
  };
  expect(await agreedDigest(page)).toBe(runNatively(inline).digest);
});

test("a dropped graph replaces the model and keeps the other settings", async ({ page }) => {
  await page.goto(`/${linkTo({ ...SMALL, memory_budget: 5e7 })}`);
  await drop(page, { "triangle.gv": TRIANGLE });
  await agreedDigest(page);
  expect(await savedScenario(page)).toMatchObject({
    model: { topology: { text: TRIANGLE } },
    seed: SMALL.seed,
    platform: SMALL.platform,
    memory_budget: 5e7,
  });
});

test("a file that cannot be read gives a message and leaves the scenario alone", async ({
  page,
}) => {
  await page.goto(`/${linkTo(SMALL)}`);
  await drop(page, { "net.graphml": "<!DOCTYPE html><html><title>404 Not Found</title></html>" });
  await expect(page.getByRole("alert")).toContainText(/net\.graphml.*(HTML|web page)/);
  await page.setViewportSize({ width: 1400, height: 400 });
  await page.getByRole("main").evaluate((main) => main.scrollTo(0, main.scrollHeight));
  await drop(page, { "cut.bench": "INPUT(a)\nOUTPUT(y)\ny = NAND(a," });
  await expect(page.getByRole("alert")).toContainText(/cut\.bench.*3/);
  await expect(page.getByRole("alert")).toBeInViewport();
  await expect(field(page, "LPs")).toHaveValue("16");
});

test("a file's name and labels stay text", async ({ page }) => {
  const markup = "<img src=x onerror=alert(1)>";
  await page.goto(`/${linkTo(SMALL, [{ kind: "elastic" }])}`);
  await drop(page, { [`${markup}.gv`]: `digraph { "${markup}" }` });
  await expect(page.getByRole("heading", { name: markup })).toBeVisible();
  // The drawing moves as results arrive above it, and leaves the pointer behind.
  await expect(async () => {
    await page.mouse.move(0, 0);
    await page.getByRole("img", { name: /The topology\. 1 LP/ }).hover();
    await expect(page.getByText(`${markup} on processor 0`)).toBeVisible({ timeout: 1000 });
  }).toPass();
  await expect(page.locator("img")).toHaveCount(0);
});

test("saved results open again without a run", async ({ page }) => {
  await runInLab(page, SMALL);
  const digest = await agreedDigest(page);
  await button(page, "Save").click();
  const buffer = await downloaded(page.getByRole("button", { name: /^Results/ }));

  await page.goto(`/${linkTo({ ...SMALL, seed: 4 })}`);
  await expect(page.getByText("Press Run to start.")).toBeVisible();
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    button(page, "Open").click(),
  ]);
  await chooser.setFiles({ name: "results.json", mimeType: "application/json", buffer });
  expect(await agreedDigest(page)).toBe(digest);
  await button(page, "History").click();
  await expect(page.getByRole("dialog").getByRole("listitem")).toHaveCount(1);
});

test("a result of the command line opens too", async ({ page }) => {
  const result = runNatively(SMALL);
  await page.goto(`/${linkTo(SMALL)}`);
  await drop(page, { "result.json": JSON.stringify(result) });
  await expect(page.locator(".mark code")).toHaveText(result.digest);
});
