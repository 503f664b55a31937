import type { ReactiveController, ReactiveElement } from "lit";

/** Redraws an element whenever its size changes. */
export class Resizes implements ReactiveController {
  private readonly observer: ResizeObserver;

  constructor(
    private readonly host: ReactiveElement,
    redraw: () => void = () => host.requestUpdate(),
  ) {
    this.observer = new ResizeObserver(() => redraw());
    host.addController(this);
  }

  hostConnected(): void {
    this.observer.observe(this.host);
  }

  hostDisconnected(): void {
    this.observer.disconnect();
  }
}
