/** Wakes one loop. A ring while the loop is busy is kept for its next wait, so none is missed. */
export class Bell {
  private hasRung = false;
  private wake?: () => void;

  readonly ring = (): void => {
    this.hasRung = true;
    this.wake?.();
  };

  /** Until it rings, or at most `ms`. */
  async wait(ms?: number): Promise<void> {
    if (!this.hasRung) {
      const timer = ms === undefined ? undefined : setTimeout(this.ring, ms);
      await new Promise<void>((resolve) => (this.wake = resolve));
      clearTimeout(timer);
    }
    this.wake = undefined;
    this.hasRung = false;
  }
}
