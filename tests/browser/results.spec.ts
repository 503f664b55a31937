import { readFileSync } from "node:fs";
import type { Locator, Page } from "@playwright/test";
import type { Scenario } from "../../www/src/engine";
import { formatBytes, formatNumber, formatSeconds, formatShare } from "../../www/src/ui/format";
import { expect, test } from "./support/fixtures";
import { agreedDigest, button, downloaded, drop, field, linkTo, runInLab } from "./support/lab";
import { expectAccessibleEverywhere, paintedPixels } from "./support/looks";
import { commandOn, runNatively } from "./support/native";
import { SMALL } from "./support/scenarios";

const platform = { kind: "virtual", processors: 2 } as const;

async function show(page: Page, model: Scenario["model"], end_time?: number) {
  await runInLab(page, { model, end_time, platform });
  await agreedDigest(page);
  return runNatively({ model, end_time, platform });
}

const sheet = (page: Page, title: string) =>
  page
    .locator("elastic-sheet")
    .filter({ has: page.getByRole("heading", { name: title, exact: true }) });
const rows = (table: Locator) => table.locator("tbody tr");
const saved = async (figure: Locator) =>
  String(await downloaded(figure.getByRole("button", { name: /as CSV$/ })))
    .trim()
    .split("\n");

test("figures are worded as the command words them", () => {
  const cases = JSON.parse(readFileSync("crate/table/tests/figures.json", "utf8"));
  const formats = {
    number: formatNumber,
    seconds: formatSeconds,
    bytes: formatBytes,
    percent: formatShare,
  };
  for (const [name, format] of Object.entries(formats))
    for (const [value, text] of cases[name]) expect(format(value)).toBe(text);
});

test("infinity is shown and sorted as a number", async ({ page }) => {
  const text = `export const lps = 1, start = () => ({}), handle = () => {};
    export const results = () => ({ some: 5, least: Infinity, most: -Infinity, none: NaN });`;
  await show(page, { kind: "script", text }, 1);
  await button(sheet(page, "Results"), "Value").click();
  await expect(sheet(page, "Results").locator("td")).toHaveText([
    "Infinity",
    "5",
    "-Infinity",
    "–",
  ]);
});

test("the comparison is saved with the figures of its runs", async ({ page }) => {
  const scenario = { ...SMALL, protocol: { kind: "time-warp" } } as const;
  await runInLab(page, SMALL);
  await agreedDigest(page);
  await expect(button(page, "Run")).toBeVisible();
  const csv = String(await downloaded(button(page, "Save Comparison as CSV"))).trim();
  const [keys = [], ...lines] = csv.split("\n").map((line) => line.split(","));
  const [first, , sequential] = lines.map((line) =>
    Object.fromEntries(keys.map((key, at) => [key, Number(line[at]) || line[at]])),
  );
  const { completion_seconds, rollbacks, rolled_back_events } = commandOn("run", scenario);
  const speedup = Number(sequential?.seconds) / completion_seconds;
  expect(first).toMatchObject({ protocol: "Time Warp", rollbacks, rolled_back_events, speedup });
});

test("stations are named, sorted, drawn and saved, with the bottleneck marked", async ({
  page,
}) => {
  const text = 'digraph { "=cpu" -> "<b>disk" -> "=cpu"; "<b>disk" [service_mean=9] }';
  const { model } = await show(page, { kind: "queueing", topology: { kind: "file", text } }, 500);
  const stations = sheet(page, "Stations");
  await expect(rows(stations).locator("th")).toHaveText(["=cpu", "<b>disk bottleneck"]);
  await button(stations, "Utilisation").click();
  await expect(rows(stations)).toHaveText([/disk bottleneck\s*100\.0 %/, /=cpu/]);
  const drawing = page.locator("elastic-results elastic-topology");
  await expect(drawing).toContainText("Bottleneck, ringed: <b>disk, 100 % busy");
  expect(await paintedPixels(drawing.locator("canvas"))).toBeGreaterThan(200);
  const cpu = ["utilisation", "mean_jobs", "throughput", "departures"].map(
    (figure) => (model as Record<string, number[]>)[figure]?.[0],
  );
  expect((await saved(stations))[2]).toBe(["'=cpu", ...cpu, ""].join());
  await expectAccessibleEverywhere(page);
});

test("a circuit shows its vectors by pin", async ({ page }) => {
  const text = ".model m\n.inputs a b\n.outputs z\n.names a b z\n10 1\n.end\n";
  await show(page, { kind: "circuit", text, vectors: ["10", "11"] });
  expect(await saved(sheet(page, "Vectors"))).toEqual([
    "vector,in a,in b,out z",
    "1,1,0,1",
    "2,1,1,0",
  ]);
  await expect(rows(sheet(page, "Vectors")).first().locator("td")).toHaveText(["1", "0", "1"]);
  await expectAccessibleEverywhere(page);
});

test("a net shows its rates and tokens by name", async ({ page }) => {
  const text = `<pnml><net id="n"><place id="n1"><name><text>tray</text></name></place>
    <transition id="n2"><name><text>fill</text></name></transition><arc source="n2" target="n1"/></net></pnml>`;
  await show(
    page,
    { kind: "petri", text, timing: { fill: { delay: { kind: "constant", value: 2 } } } },
    5,
  );
  await expect(rows(sheet(page, "Transitions")).locator("th, td")).toHaveText([
    "fill",
    "0.4",
    "2",
    "n2",
  ]);
  await expect(rows(sheet(page, "Places")).locator("th, td")).toHaveText([
    "tray",
    "0.8",
    "2",
    "n1",
  ]);
});

test("statistics have tables and a histogram", async ({ page }) => {
  const text = `export const lps = 2;
    export function start(lp) {
      for (const size of [1, 3 - 2 * lp.id]) lp.observe("size", size);
      lp.level("height", 4);
      return {};
    }
    export function handle() {}`;
  await show(page, { kind: "script", text }, 1);
  expect((await saved(sheet(page, "Statistics")))[2]).toBe("size,4,1.5,1,1,3,1,3");
  expect(await saved(page.locator("elastic-histogram"))).toEqual([
    "from,below,values",
    "1,2,3",
    "2,3,0",
    "3,4,1",
  ]);
  await expectAccessibleEverywhere(page);
  await page.getByRole("combobox", { name: "In detail" }).selectOption("height");
  await expect(rows(sheet(page, "Height, by LP"))).toHaveCount(2);
});

test("100,000 stations are shown a page at a time, and all are sorted and saved", async ({
  page,
}) => {
  const topology = { kind: "ring", size: 100_000 } as const;
  const model = { kind: "queueing", topology, jobs: 100_000 } as const;
  const result = runNatively({ model, end_time: 0.2, platform: { kind: "sequential" } });
  await page.goto(`/${linkTo(SMALL)}`);
  await drop(page, { "result.json": JSON.stringify(result) });
  const stations = sheet(page, "Stations");
  await expect(rows(stations)).toHaveCount(10);
  await expect(rows(stations).first()).toContainText("bottleneck");
  await button(stations, "Station").click();
  await button(stations, "Last page").click();
  await expect(rows(stations).last().locator("th")).toContainText("99999");
  expect(await saved(stations)).toHaveLength(100_001);
});

test("a file's question and notes reach the lab and the API", async ({ api: page }) => {
  const text = "a b\nb c\n";
  const question = await page.evaluate(async (text) => {
    const scenario = await elastic.open(new File([text], "links.txt"));
    const running = elastic.run({ ...scenario, end_time: 5 });
    return Promise.resolve(running).catch(({ field, answers }) => ({ field, answers }));
  }, text);
  expect(question).toMatchObject({
    field: "model.topology.undirected",
    answers: [{ value: false }, { value: true }],
  });
  await runInLab(page, {
    model: { kind: "queueing", topology: { kind: "file", text, undirected: false } },
    end_time: 5,
    platform,
  });
  await expect(page.locator("elastic-compare .note")).toHaveText([/trapped at "c"/]);
  await field(page, "Undirected").check();
  await expect(page.locator("elastic-compare .note")).toHaveCount(0);
  await agreedDigest(page);
  await expect(page.locator("elastic-compare .note")).toHaveCount(0);
});

test("a file in an older code page keeps its names", async ({ api: page }) => {
  const model = await page.evaluate(async () => {
    const xml = `<?xml version="1.0" encoding="windows-1251"?><graphml><graph><node id="\xcc\xee\xf1\xea\xe2\xe0"/></graph></graphml>`;
    const bytes = Uint8Array.from(xml, (character) => character.charCodeAt(0));
    const scenario = await elastic.open(new File([bytes], "g.graphml"));
    return (await elastic.run({ ...scenario, end_time: 5 })).model;
  });
  expect(model).toMatchObject({ stations: ["Москва"] });
});

test("a synthetic model's events are listed by LP", async ({ page }) => {
  const { model } = await show(page, { kind: "synthetic", topology: { kind: "ring", size: 2 } }, 5);
  const { events } = model as { events: number[] };
  expect(await saved(sheet(page, "By LP"))).toEqual([
    "lp,events",
    `0,${events[0]}`,
    `1,${events[1]}`,
  ]);
});
