import { firstLabel, inactiveStatus } from '../entities/labels.js';
import type { Lens } from '../layers/lens.js';
import { Refusal, quote } from '../refusal.js';

// A CIID in quotes is a caller's text, and one after a slash is part of a URL.
const bareCiid = /(?<=^| )[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}(?=$|[ ,.:;])/g;

/** Puts labels to the CIIDs in messages, so that no rule needs to look them up. */
export class LabelledMessages {
  private opened?: readonly Lens[];

  /** `open` gives only layers that the reader of the messages may read. */
  constructor(private readonly open: () => readonly Lens[]) {}

  labelOf(ciid: string): string | undefined {
    return firstLabel((this.opened ??= this.open()), ciid);
  }

  text(message: string): string {
    return message.replace(bareCiid, (ciid) => {
      const label = this.labelOf(ciid);
      const snapshot = this.opened?.at(-1)?.snapshot;
      const status = snapshot && inactiveStatus(snapshot, snapshot.rowOf(ciid));
      const notes = [label && quote(label), status && !message.includes(status) && status].filter(
        Boolean,
      );
      return notes.length > 0 ? `${ciid} (${notes.join(', ')})` : ciid;
    });
  }

  /** Any other error stays as it is. */
  refusal(error: unknown): unknown {
    if (!(error instanceof Refusal)) return error;
    const errors = error.errors.map((each) => ({ ...each, message: this.text(each.message) }));
    // In place, because a subclass may say how the refusal is answered.
    return Object.assign(error, { message: this.text(error.message), errors });
  }
}
