// embed.html: a widget that takes its attributes from the address, for use in an iframe.
import { useEngine } from "../engine";
import { parameters, readAddress } from "../setup/address";
import { OPENING } from "../setup/opening";
import { needsScript } from "../setup/script";
import { messageOf } from "../ui/format";
import { trustedEngine } from "../view/engine-choice";
import { ElasticLab } from "./widget";

async function widget(): Promise<ElasticLab> {
  const { setup, trusted } = await readAddress();
  const given = parameters();
  const isOpen = setup === OPENING && needsScript(given.get("view"));
  const element = Object.assign(new ElasticLab(), isOpen ? {} : setup);
  // A page that frames it has chosen the scenario. A bare link could be from anyone.
  const mayRun = trusted || window.top !== window;
  for (const name of [
    "view",
    "topic",
    "settings",
    "controls",
    "theme",
    ...(mayRun ? ["autorun"] : []),
  ]) {
    const value = given.get(name);
    if (value !== null) element.setAttribute(name, value);
  }
  return element;
}

const show = async () => document.body.replaceChildren(await widget().catch(messageOf));
document.body.style.margin = "0";
trustedEngine().then((engine) => {
  if (engine) useEngine(engine);
  addEventListener("hashchange", show);
  show();
});
