import type { Page } from "@playwright/test";
import type { Scenario } from "../../www/src/engine";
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
import { expectAccessibleEverywhere, paintedPixels } from "./support/looks";

/** Three LPs in a row, which the editor draws 140 × 3 / 2 pixels apart about the middle. */
const ROW = {
  end_time: 20,
  model: {
    kind: "synthetic",
    population: 2,
    topology: {
      kind: "arcs",
      nodes: [{ position: [0, 0] }, { position: [1, 0] }, { position: [2, 0] }],
      arcs: [
        { from: 0, to: 1 },
        { from: 1, to: 2 },
      ],
    },
  },
  platform: { kind: "virtual", processors: 2 },
} satisfies Scenario;
const APART = 210;

async function edit(page: Page, scenario: Scenario = ROW) {
  await page.goto(`/${linkTo(scenario, undefined, "editor")}`);
  await button(page, "JSON").click();
  const editor = page.locator("elastic-editor");
  const canvas = editor.getByRole("application");
  const { x = 0, y = 0, width = 0, height = 0 } = (await canvas.boundingBox()) ?? {};
  /** A point, in steps from the first LP. */
  const at = (across: number, down = 0) =>
    [x + width / 2 + (across - 1) * APART, y + height / 2 + down * APART] as const;
  const drag = async (from: readonly [number, number], to: readonly [number, number]) => {
    await page.mouse.move(...from);
    await page.mouse.down();
    await page.mouse.move(...to, { steps: 3 });
    await page.mouse.up();
  };
  const written = expect.poll(async () =>
    JSON.parse(await field(page, "The scenario as JSON").inputValue()),
  );
  return { editor, canvas, at, drag, written, size: editor.locator(".size") };
}

test("a graph is drawn from a blank canvas, with a probability in per cent", async ({ page }) => {
  const { editor, at, size, written } = await edit(page);
  await button(editor, "Blank canvas").click();
  await expect(size).toHaveText(/^1 LP, 0 arcs/);
  await page.mouse.click(...at(2));
  await expect(size).toHaveText(/^2 LPs/);
  await enter(field(editor, "Add an arc to"), "0");
  await enter(field(editor, "Probability of 1 to 0"), "100 %");
  await written.toMatchObject({
    model: { topology: { arcs: [{ from: 1, to: 0, probability: 1 }] } },
  });
  await button(editor, "Run it").click();
  await agreedDigest(page);
});

test("every generator draws its graph", async ({ page }) => {
  const { editor, size } = await edit(page);
  for (const [generator, counts] of Object.entries({
    ring: "8 LPs, 8 arcs",
    torus: "32 LPs, 128 arcs",
    mesh: "32 LPs, 104 arcs",
    star: "8 LPs, 14 arcs",
    tree: "15 LPs, 28 arcs",
    pipeline: "8 LPs, 7 arcs",
    random: "16 LPs, 48 arcs",
    "small-world": /^\d\d LPs/,
    complete: "8 LPs, 56 arcs",
    "scale-free": /^\d\d LPs/,
  })) {
    await field(editor, "Generator").selectOption(generator);
    await expect(size).toContainText(counts);
  }
  await enter(field(editor, "Size"), "50");
  await expect(size).toContainText("50 LPs");
});

test("LPs and arcs are added, dragged and deleted by mouse, and each step can be undone", async ({
  page,
}) => {
  const { editor, at, drag, written, size } = await edit(page);
  await button(editor, "Add LP").click();
  await page.mouse.click(...at(1, 1));
  await button(editor, "Add arc").click();
  await drag(at(2), at(1, 1));
  await expect(size).toContainText("4 LPs, 3 arcs");
  await button(editor, "Move").click();
  await drag(at(0), at(0, -1));
  await written.toMatchObject({
    model: {
      topology: {
        nodes: [{ position: [expect.closeTo(0, 1), expect.closeTo(-1, 1)] }, {}, {}, {}],
      },
    },
  });
  await page.mouse.click(...at(1));
  await button(editor, "Delete the selection").click();
  await written.toHaveProperty("model.topology.arcs", [{ from: 1, to: 2 }]);

  for (let step = 0; step < 4; step++) await button(editor, "Undo").click();
  await written.toHaveProperty("model", ROW.model);
  await expect(button(editor, "Undo")).toBeDisabled();
  await button(editor, "Redo").click();
  await expect(size).toContainText("4 LPs, 2 arcs");
  await page.mouse.click(...at(0.5, -0.06));
  await expect(editor.getByRole("heading", { name: "Arc from 0 to 1" })).toBeVisible();
  await page.keyboard.press("Delete");
  await written.toHaveProperty("model.topology.arcs", [{ from: 1, to: 2 }]);
});

test("a graph is built by keyboard, with names, probabilities and costs, and then runs", async ({
  page,
}) => {
  const { editor, canvas, written, size } = await edit(page);
  await canvas.press("n");
  await enter(field(editor, "Name"), "<b>sink</b>");
  await canvas.press("PageDown");
  await enter(field(editor, "Add an arc to"), "<b>sink</b>");
  await enter(field(editor, "Probability of 0 to 1"), "0.8");
  await expect(field(editor, "Probability of 0 to <b>sink</b>")).toHaveAttribute(
    "placeholder",
    "0.2",
  );
  await field(editor, "Event cost").selectOption("Constant");
  await enter(field(editor, "Value (s)"), "2 ms");
  await written.toMatchObject({
    model: {
      topology: { arcs: [{ from: 0, to: 1, probability: 0.8 }, {}, { from: 0, to: 3 }] },
      groups: [{ lps: [0], event_cost: { kind: "constant", value: 0.002 } }],
    },
  });
  await expectAccessibleEverywhere(page);
  await canvas.press("Delete");
  await written.toHaveProperty("model.groups", []);
  await canvas.press("Control+z");
  await expect(size).toContainText("4 LPs, 3 arcs");
  await button(editor, "Run it").click();
  await agreedDigest(page);
});

test("LPs are assigned to processors, and processors to clusters", async ({ page }) => {
  const { editor, at, drag, written, size } = await edit(page);
  await enter(field(editor, "Processors"), "3");
  await page.keyboard.down("Shift");
  await drag(at(-0.2, -0.3), at(2.2, 0.3));
  await page.keyboard.up("Shift");
  await field(editor, "Processor").selectOption("P2");
  await enter(field(editor, "Select an LP"), "0");
  await field(editor, "Processor").selectOption("P1");
  await expect(size).toContainText("1 between processors");
  await button(editor, "Form clusters").click();
  await field(editor, "Cluster of P1").selectOption("Cluster 1");
  await written.toMatchObject({
    partition: [1, 2, 2],
    protocol: { kind: "local-time-warp", clusters: [[0], [1, 2]] },
  });
  await button(editor, "Assign automatically").click();
  await written.not.toHaveProperty("partition");
  await button(editor, "Run it").click();
  await agreedDigest(page);
  await expect(page.locator('.summary [data-status="done"]')).toHaveCount(3);
});

test("an imported graph keeps its probabilities, and comes back from GraphML and DOT", async ({
  page,
}) => {
  const { editor, written, size } = await edit(page);
  await drop(page, {
    "net.dot": 'digraph { a -> "b&c" [probability=0.25]; a -> d; d -> a; d -> e }',
  });
  await expect(size).toContainText("4 LPs, 4 arcs");
  for (const format of ["GraphML", "DOT"]) {
    const buffer = await downloaded(button(editor, `Export as ${format}`));
    await field(editor, "Generator").selectOption("ring");
    await expect(size).toContainText("8 LPs");
    const chooser = page.waitForEvent("filechooser");
    await button(editor, "Import").click();
    await (await chooser).setFiles({ name: "again", mimeType: "text/plain", buffer });
    await expect(size).toContainText("4 LPs, 4 arcs");
    await enter(field(editor, "Select an LP"), "a");
    await expect(field(editor, "Probability of a to b&c")).toHaveValue("0.25");
  }
  const chooser = page.waitForEvent("filechooser");
  await button(editor, "Import").click();
  await (await chooser).setFiles({
    name: "bad.dot",
    mimeType: "text/plain",
    buffer: Buffer.from("digraph { a -> "),
  });
  await expect(editor.getByRole("alert")).toContainText("bad.dot");
  await written.toHaveProperty("model.topology.file", "again");
});

test("a new graph comes into view wherever its coordinates lie", async ({ page }) => {
  const { canvas, size } = await edit(page);
  await drop(page, { "far.dot": 'digraph { a [pos="9000,9000"]; b [pos="9500,9100"]; a -> b }' });
  await expect(size).toContainText("2 LPs");
  await expect.poll(() => paintedPixels(canvas)).toBeGreaterThan(1000);
});

test("a graph of 20,000 LPs is drawn and edited", async ({ page }) => {
  const { editor, canvas, size } = await edit(page);
  const links = Array.from({ length: 19_999 }, (_, node) => `${node >> 1} ${node + 1}`);
  await drop(page, { "tree.txt": links.join("\n") });
  await button(page, "Each link runs one way").click();
  await expect(size).toContainText("20,000 LPs");
  expect(await paintedPixels(canvas)).toBeGreaterThan(20_000);
  await enter(field(editor, "Select an LP"), "12345");
  await button(editor, "Delete the selection").click();
  await expect(size).toContainText("19,999 LPs");
});

test("a model with a graph of its own can be partitioned but not redrawn", async ({ page }) => {
  const { editor, canvas, written } = await edit(page, { ...ROW, model: { kind: "echo" } });
  await expect(button(editor, "Add LP")).toBeHidden();
  await canvas.press("PageDown");
  await canvas.press("Delete");
  await field(editor, "Processor").selectOption("P1");
  await written.toHaveProperty("partition.0", 1);
  await written.toHaveProperty("model", { kind: "echo" });
});

test("a station's service mean and an arc's latency come from a file, and can be edited", async ({
  page,
}) => {
  const text = 'digraph { a [service_mean=3]; a -> b [latency="50 ms"]; b -> a }';
  const { editor, written } = await edit(page, {
    ...ROW,
    model: { kind: "queueing", topology: { kind: "file", text } },
  });
  await enter(field(editor, "Select an LP"), "a");
  await expect(field(editor, "Own service mean")).toHaveValue("3 s");
  await expect(field(editor, "Latency of a to b")).toHaveValue("50 ms");
  await enter(field(editor, "Select an LP"), "b");
  await enter(field(editor, "Own service mean"), "0.5");
  await enter(field(editor, "Latency of b to a"), "2");
  await written.toMatchObject({
    model: {
      topology: {
        nodes: [{ service_mean: "3 s" }, { service_mean: "0.5 s" }],
        arcs: [{ latency: "0.05 s" }, { latency: "2 s" }],
      },
    },
  });
});

test("an LP's empty fields show what it has from the model", async ({ page }) => {
  const { editor } = await edit(page);
  await enter(field(editor, "Select an LP"), "1");
  await expect(field(editor, "Population")).toHaveAttribute("placeholder", "2");
  await expect(field(editor, "Increment").locator(":checked")).toHaveText("Default: Exponential");
});

test("a drawing outlasts a change of model, takes times with units, and runs after a reload", async ({
  page,
}) => {
  const { editor, written } = await edit(page);
  await field(editor, "Runs as").selectOption("queueing");
  await written.toHaveProperty("model", { kind: "queueing", topology: ROW.model.topology });
  await button(page, "Form").click();
  // As the arrow keys go, through a model that has no topology.
  for (const kind of ["PHOLD", "Synthetic", "Queueing"])
    await page.locator("select#model").selectOption(kind);
  await expect(editor.locator(".size")).toContainText("3 LPs, 2 arcs");
  await enter(field(editor, "Select an LP"), "0");
  await enter(field(editor, "Latency of 0 to 1"), "5 ms");
  await enter(field(page, "Service mean (s)"), "20 ms");
  await enter(field(page, "End time (s)"), "2");
  await expect
    .poll(() => savedScenario(page))
    .toMatchObject({
      model: { service_mean: 0.02, topology: { arcs: [{ latency: "0.005 s" }, {}] } },
    });
  await page.reload();
  await button(editor, "Run it").click();
  await agreedDigest(page);
});

test("probabilities that do not sum to 1 are asked about, and never scaled unasked", async ({
  page,
}) => {
  const { editor, written } = await edit(page);
  await enter(field(editor, "Select an LP"), "0");
  await enter(field(editor, "Probability of 0 to 1"), "0.3");
  await expect(page.getByRole("alert")).toContainText("out of LP 0 sum to 0.3, not 1");
  await page.reload();
  await button(page, "JSON").click();
  await enter(field(editor, "Select an LP"), "0");
  await expect(field(editor, "Probability of 0 to 1")).toHaveValue("0.3");
  await button(page, "The rest go to this LP again").click();
  await enter(field(editor, "Select an LP"), "0");
  await enter(field(editor, "Add an arc to"), "2");
  await button(page, "Scale them down to make room").click();
  await written.toHaveProperty("model.topology.arcs", [
    { from: 0, to: 0, probability: 0.466667 },
    { from: 0, to: 1, probability: 0.2 },
    { from: 1, to: 2 },
    { from: 0, to: 2 },
  ]);
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("dragging the background pans, and the wheel zooms about the pointer", async ({ page }) => {
  const { editor, canvas, at, drag } = await edit(page);
  const selects = async (point: readonly [number, number], lp: number) => {
    await page.mouse.click(...point);
    await expect(editor.getByRole("heading", { name: `LP ${lp}` })).toBeVisible();
  };
  await drag(at(1, -0.5), at(1, 0));
  await selects(at(0, 0.5), 0);
  await canvas.focus();
  // Seven such turns halve the scale.
  for (let turn = 0; turn < 7; turn++) await page.mouse.wheel(0, 10);
  await selects(at(1, 0.5), 2);
});
