import type { View } from "../view/view";

export interface ViewEntry {
  /** Its name in links and in the widget's `view` attribute. */
  id: string;
  title: string;
  /** Whom it is mostly for, under which its tab stands. */
  side: "Modelling" | "Protocols";
  /** Its place in the manual, if that is not the page on the lab. */
  manual?: string;
  /** Fetches the view's code when it is first shown. */
  load: () => Promise<new () => View>;
  /** Whether it brings its own scenarios, so that the forms are hidden. */
  standalone?: boolean;
  /** Whether it has a form of its own for the scenario, in place of those. */
  hasOwnForm?: boolean;
  /** The pixels that it needs in an iframe, if more than usual. */
  frameHeight?: number;
}

const COMPARE: ViewEntry = {
  id: "compare",
  title: "Compare",
  side: "Protocols",
  load: async () => (await import("../compare/compare")).CompareView,
};

/** The views, in the order of their tabs. */
export const VIEWS: ViewEntry[] = [
  {
    id: "model",
    title: "Model",
    side: "Modelling",
    manual: "tutorial",
    load: async () => (await import("../model/model")).ModelView,
  },
  {
    id: "app",
    title: "App",
    side: "Modelling",
    manual: "apps",
    load: async () => (await import("../app/app")).AppView,
    frameHeight: 1100,
    hasOwnForm: true,
  },
  {
    id: "editor",
    title: "Editor",
    side: "Modelling",
    manual: "teaching#editor",
    load: async () => (await import("../editor/editor")).EditorView,
  },
  {
    id: "experiments",
    title: "Experiments",
    side: "Modelling",
    manual: "teaching#experiments",
    load: async () => (await import("../experiments/experiments")).ExperimentsView,
  },
  {
    id: "lessons",
    title: "Lessons",
    side: "Protocols",
    manual: "teaching#lessons",
    load: async () => (await import("../lessons/lessons")).LessonsView,
    frameHeight: 1400,
    standalone: true,
  },
  COMPARE,
  {
    id: "replay",
    title: "Replay",
    side: "Protocols",
    manual: "teaching#replay",
    load: async () => (await import("../replay/replay")).ReplayView,
  },
  {
    id: "papers",
    title: "Papers",
    side: "Protocols",
    load: async () => (await import("../papers/papers")).PapersView,
    standalone: true,
    manual: "reproduction",
  },
];

/** The view of that name, or else Compare. */
export function viewNamed(id?: string | null): ViewEntry {
  return VIEWS.find((view) => view.id === id) ?? COMPARE;
}
