import { html, type TemplateResult } from "lit";
import { VIEWS, type ViewEntry } from "../mount/views";
import { type IconName, icon } from "../ui/icons";
import { manualLink } from "../ui/manual";
import type { Saver } from "../view/view";

export interface Actions {
  showView(id: string): void;
  open(): void;
  /** The Save menu is about to open, and what it offers may have changed. */
  refresh(): void;
  share(): void;
  history(): void;
  switchTheme(): void;
}

/** Two processors on the time line, and the elastic band between them. */
const LOGO = html`<svg width="26" height="26" viewBox="0 0 32 32" aria-hidden="true">
  <path d="M6 16q2.5-11 5 0t5 0 5 0 5 0" fill="none" stroke="currentColor" stroke-width="2"></path>
  <circle cx="5" cy="16" r="4.5" fill="var(--protocol-elastic)"></circle>
  <circle cx="27" cy="16" r="4.5" fill="var(--protocol-time-warp)"></circle>
</svg>`;

export function header(current: ViewEntry, savers: Saver[], actions: Actions): TemplateResult {
  const action = (name: IconName, label: string, act: () => void) =>
    html`<button class="quiet" aria-label=${label} @click=${act}>${icon(name)}<span class="label">${label}</span></button>`;
  const saver = ({ label, help, save }: Saver) =>
    html`<button popovertarget="save" popovertargetaction="hide" ?disabled=${!save} @click=${save}>
      ${label}<span class="hint">${help}</span>
    </button>`;
  const tab = ({ id, title }: ViewEntry) =>
    html`<button aria-current=${id === current.id ? "page" : "false"} @click=${() => actions.showView(id)}>${title}</button>`;
  return html`<header>
    <h1><a href="#">${LOGO} <span>Elastic Time Lab</span></a></h1>
    <nav aria-label="Views">
      ${[...Map.groupBy(VIEWS, ({ side }) => side)].map(([side, views]) => html`<div class="side" role="group" aria-label=${side}><span aria-hidden="true">${side}</span><div>${views.map(tab)}</div></div>`)}
    </nav>
    <div class="actions">
      ${action("open", "Open", actions.open)}
      <button class="quiet" aria-label="Save" popovertarget="save">${icon("save")}<span class="label">Save</span></button>
      <div id="save" popover @beforetoggle=${actions.refresh}>${savers.map(saver)}</div>
      ${action("link", "Share", actions.share)}
      ${action("history", "History", actions.history)}
      ${manualLink(current.manual ?? "lab", html`${icon("book")}<span class="label">Manual</span>`)}
      <button class="quiet" aria-label="Switch between light and dark" @click=${actions.switchTheme}>${icon("theme")}</button>
    </div>
  </header>`;
}
