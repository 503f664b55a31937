import { useEngine } from "../engine";
import { fullEngine } from "../engine/shared";
import { trustedEngine } from "../view/engine-choice";
import { reloadForThreads } from "./isolation";
import { Lab } from "./lab";

async function start(): Promise<void> {
  document.body.style.margin = "0";
  const isReloading = reloadForThreads();
  const engine = await trustedEngine();
  if (engine) useEngine(engine);
  // The download starts now; a failure is reported by the first call that needs it.
  fullEngine()
    .build.module()
    .catch(() => {});
  if (!(await isReloading)) document.body.replaceChildren(new Lab());
}

start();
