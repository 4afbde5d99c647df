import { Refusal } from '../../domain/refusal.js';

/** `what` completes "A reader node cannot". */
export const askFullNode = (what: string): Refusal =>
  new Refusal(
    'malformed',
    'reader.ask-full-node',
    `A reader node cannot ${what}. Ask a full node.`,
  );

export const unavailable = (code: string, cause: string): Refusal =>
  new Refusal('unavailable', code, `${cause} Try again shortly, or ask a full node.`);
