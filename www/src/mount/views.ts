import type { View } from "../view/view";

export interface ViewEntry {
  /** Its name in links and in the widget's `view` attribute. */
  id: string;
  title: string;
  /** Its place in the manual, if that is not the page on the lab. */
  manual?: string;
  /** Fetches the view's code when it is first shown. */
  load: () => Promise<new () => View>;
  /** Whether it brings its own scenarios, so that the forms are hidden. */
  standalone?: boolean;
  /** The pixels that it needs in an iframe, if more than usual. */
  frameHeight?: number;
}

/** The views, in the order of their tabs. */
export const VIEWS: ViewEntry[] = [
  {
    id: "compare",
    title: "Compare",
    load: async () => (await import("../compare/compare")).CompareView,
  },
  {
    id: "model",
    title: "Model",
    manual: "tutorial",
    load: async () => (await import("../model/model")).ModelView,
  },
  {
    id: "replay",
    title: "Replay",
    manual: "teaching#replay",
    load: async () => (await import("../replay/replay")).ReplayView,
  },
  {
    id: "editor",
    title: "Editor",
    manual: "teaching#editor",
    load: async () => (await import("../editor/editor")).EditorView,
  },
  {
    id: "experiments",
    title: "Experiments",
    manual: "teaching#experiments",
    load: async () => (await import("../experiments/experiments")).ExperimentsView,
  },
  {
    id: "lessons",
    title: "Lessons",
    manual: "teaching#lessons",
    load: async () => (await import("../lessons/lessons")).LessonsView,
    frameHeight: 1400,
    standalone: true,
  },
  {
    id: "papers",
    title: "Papers",
    load: async () => (await import("../papers/papers")).PapersView,
    standalone: true,
    manual: "reproduction",
  },
];

/** The view of that name, or else the first. */
export function viewNamed(id?: string | null): ViewEntry {
  return VIEWS.find((view) => view.id === id) ?? (VIEWS[0] as ViewEntry);
}
