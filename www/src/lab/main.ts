import { useEngine } from "../engine";
import { trustedEngine } from "../view/engine-choice";
import { reloadForThreads } from "./isolation";
import { Lab } from "./lab";

async function start(): Promise<void> {
  document.body.style.margin = "0";
  const isReloading = reloadForThreads();
  const engine = await trustedEngine();
  if (engine) useEngine(engine);
  if (!(await isReloading)) document.body.replaceChildren(new Lab());
}

start();
