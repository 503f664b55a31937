// Times the replay's frames while it pans and zooms over 100,000 events. It needs `npm run build`.
import { join } from "node:path";
import { chromium } from "@playwright/test";
import { chromiumFlags, ensureBrowser } from "./lib/install.mjs";
import { setupParameter } from "./lib/link.mjs";
import { ISOLATION, serve } from "./lib/serve.mjs";
import { root } from "./lib/shell.mjs";

const FRAMES = 120;
const SETUP = {
  scenario: {
    end_time: 400,
    model: { kind: "phold", lps: 64, population: 4, remote: 0.25 },
    platform: { kind: "virtual", processors: 8 },
  },
  protocols: [{ kind: "time-warp" }],
};

/**
 * Runs in the page: one turn of the wheel for each frame.
 * @param {Element} canvas
 * @param {{ frames: number, zoom: boolean }} gesture
 */
async function timeFrames(canvas, { frames, zoom }) {
  const { left, width } = canvas.getBoundingClientRect();
  /** @type {number[]} */
  const times = [];
  for (let frame = 0; frame < frames; frame++) {
    times.push(await new Promise(requestAnimationFrame));
    const turn = frame < frames / 2 ? -1 : 1;
    const wheel = zoom ? { deltaY: 12 * turn, ctrlKey: true } : { deltaX: 5 * turn };
    canvas.dispatchEvent(new WheelEvent("wheel", { ...wheel, clientX: left + width / 2 }));
  }
  return times.slice(1).map((time, index) => time - Number(times[index]));
}

const server = await serve(join(root, "dist"), { headers: ISOLATION });
const browser = await chromium.launch({
  executablePath: ensureBrowser("chromium"),
  args: chromiumFlags,
});
try {
  const page = await browser.newPage({
    viewport: { width: 1400, height: 900 },
    reducedMotion: "reduce",
  });
  const press = (/** @type {string} */ name) =>
    page.getByRole("button", { name, exact: true }).click();
  await page.goto(`${server.url}#view=replay&${setupParameter(SETUP)}`);
  await press("Record");
  await press("Record ten times as much");
  await page.locator('elastic-replay [aria-busy="false"]').waitFor();
  const canvas = page.getByRole("application");
  await canvas.press("End");
  console.log(await page.locator(".tally").innerText());
  for (const [name, zoomSteps, zoom] of /** @type {const} */ ([
    ["zooming from all events to 1/1300 of them and back", 0, true],
    ["panning with half of them in view", 1, false],
    ["panning with 1/128 of them in view", 7, false],
  ])) {
    await press("Show the whole run");
    for (let step = 0; step < zoomSteps; step++) await canvas.press("+");
    const intervals = (await canvas.evaluate(timeFrames, { frames: FRAMES, zoom })).sort(
      (a, b) => a - b,
    );
    const at = (/** @type {number} */ share) =>
      intervals[Math.floor(share * intervals.length)]?.toFixed(1);
    console.log(`${name}: ${at(0.5)} ms a frame (median), ${at(0.95)} ms (95th percentile)`);
  }
} finally {
  await browser.close();
  server.close();
}
