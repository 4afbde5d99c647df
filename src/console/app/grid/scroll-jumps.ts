const restMillis = 80;

/**
 * A dragged scroll bar passes a screenful of rows or more in each frame, and Tabulator would build
 * them all. It hears of such a jump only once the bar rests, and until then `passing` does.
 */
export function deferJumps(holder: HTMLElement, passing: (top?: number) => void): void {
  let shownTop = 0;
  let timer: number | undefined;
  let frame = 0;
  // On a slow machine the timer runs out between two frames, though the bar still moves.
  const rest = () => {
    frame = requestAnimationFrame(() => holder.dispatchEvent(new Event('scroll')));
  };
  const listener = (event: Event) => {
    if (event.target !== holder) return;
    const top = holder.scrollTop;
    clearTimeout(timer);
    cancelAnimationFrame(frame);
    if (event.isTrusted && Math.abs(top - shownTop) > innerHeight) {
      event.stopPropagation();
      timer = setTimeout(rest, restMillis);
      return passing(top);
    }
    shownTop = top;
    passing();
  };
  holder.parentElement?.addEventListener('scroll', listener, { capture: true });
}
