import { html, type TemplateResult } from "lit";
import { VIEWS, type ViewEntry } from "../mount/views";
import { type IconName, icon } from "../ui/icons";

export interface Actions {
  showView(id: string): void;
  open(): void;
  saveScenario(): void;
  /** Absent while there are none. */
  saveResults?: () => void;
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

export function header(current: ViewEntry, actions: Actions): TemplateResult {
  const action = (name: IconName, label: string, act: () => void) =>
    html`<button class="quiet" aria-label=${label} @click=${act}>${icon(name)}<span class="label">${label}</span></button>`;
  const saver = (label: string, help: string, save?: () => void) =>
    html`<button popovertarget="save" popovertargetaction="hide" ?disabled=${!save} @click=${save}>
      ${label}<span class="hint">${help}</span>
    </button>`;
  return html`<header>
    <h1>${LOGO} Elastic Time Lab</h1>
    <nav aria-label="Views">
      ${VIEWS.map(
        ({ id, title }) => html`<button aria-current=${id === current.id ? "page" : "false"}
          @click=${() => actions.showView(id)}>${title}</button>`,
      )}
    </nav>
    <div class="actions">
      ${action("open", "Open", actions.open)}
      <button class="quiet" aria-label="Save" popovertarget="save">${icon("save")}<span class="label">Save</span></button>
      <div id="save" popover>
        ${saver("Scenario", "For the lab or the command line", actions.saveScenario)}
        ${saver("Results", "Every figure of the last comparison", actions.saveResults)}
      </div>
      ${action("link", "Share", actions.share)}
      ${action("history", "History", actions.history)}
      <button class="quiet" aria-label="Switch between light and dark" @click=${actions.switchTheme}>${icon("theme")}</button>
    </div>
  </header>`;
}
