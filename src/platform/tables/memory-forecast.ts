import { noteAllocated, requireMemory } from '../../domain/memory.js';
import { type Cell, rawText } from './table.js';

/** From the file to the timeline: the cell, its value, its event, and the lists that hold them. */
const [rowBytes, cellBytes] = [600, 250];
const sampleLength = 1024 * 1024;

/**
 * Tells from the start of a text file what importing all of it will take. One that cannot fit is
 * then refused at once, and not after other writes have waited for it.
 */
export class MemoryForecast {
  private length = 0;
  private bytes = 0;

  constructor(private readonly textLength: number) {}

  add(cells: readonly Cell[]): void {
    noteAllocated(rowBytes + cells.length * cellBytes);
    if (this.length >= sampleLength) return;
    let filled = 0;
    for (const cell of cells) {
      const { length } = rawText(cell);
      this.length += length + (typeof cell === 'string' ? 1 : 3);
      if (length > 0) filled += cellBytes + length;
    }
    if (filled > 0) this.bytes += rowBytes + filled;
    if (this.length >= sampleLength)
      requireMemory((this.bytes / this.length) * this.textLength, 'Importing this file');
  }
}
