import { useEffect, useRef } from 'preact/hooks';
import { useLoad } from '../core/hooks.js';
import { theme } from '../shell/theme.js';
import { ProblemNote } from '../ui/states.js';
import type { Drawing, OnPick } from './draw.js';

interface CanvasProps {
  readonly label: string;
  readonly drawing: Drawing;
  readonly onPick: OnPick;
}

const [rowHeight, axisHeight, linesHeight] = [24, 44, 240];

/** A chart is for the eye and the mouse. Whoever shows one puts its links beside it. */
export function Canvas({ label, drawing, onPick }: CanvasProps) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const pick = useRef(onPick);
  pick.current = onPick;
  const library = useLoad(() => import('./draw.js'), []);
  useEffect(() => {
    if (!canvas.current) return;
    return library.data?.draw(canvas.current, drawing, (index, line) => pick.current(index, line));
  }, [library.data, theme.value, JSON.stringify(drawing)]);
  const rows = drawing.kind === 'bars' ? drawing.bars : drawing.kind === 'spans' && drawing.labels;
  return (
    <div
      class="chart"
      style={{ height: `${rows ? rows.length * rowHeight + axisHeight : linesHeight}px` }}
    >
      <ProblemNote problem={library.problem} retry={library.retry} />
      <canvas ref={canvas} role="img" aria-label={label} />
    </div>
  );
}
