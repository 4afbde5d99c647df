/** Wakes one loop. A call while the loop is busy is kept for its next wait, so none is missed. */
export class Wakeup {
  private isPending = false;
  private resume?: () => void;

  readonly wake = (): void => {
    this.isPending = true;
    this.resume?.();
  };

  /** Until it is woken, or at most `ms`. */
  async wait(ms?: number): Promise<void> {
    if (!this.isPending) {
      const timer = ms === undefined ? undefined : setTimeout(this.wake, ms);
      await new Promise<void>((resolve) => (this.resume = resolve));
      clearTimeout(timer);
    }
    this.resume = undefined;
    this.isPending = false;
  }
}
