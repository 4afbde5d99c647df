import { setImmediate } from 'node:timers/promises';
import { Refusal } from '../../../domain/refusal.js';
import { sliceMs } from '../../../platform/cooperate.js';
import { transformerLimits } from './transformer.js';

const descriptions = {
  bcryptHashes: 'bcrypt hashes',
  templateSteps: 'template steps',
  characters: 'characters of transformed text',
} as const;

/** Ends the whole request, where any other refusal of a transformer spoils only its cell. */
export class BudgetSpent extends Refusal {}

/** The work that transformers may do for one request. */
export class Budget {
  private readonly spent = { bcryptHashes: 0, templateSteps: 0, characters: 0 };
  private pauseAt = performance.now() + sliceMs;
  private pause?: Promise<void>;

  spend(what: keyof typeof descriptions, amount: number): void {
    const max = transformerLimits[what];
    if ((this.spent[what] += amount) <= max) return;
    const detail = `One request may take ${max.toLocaleString('en')} ${descriptions[what]}. Ask for fewer rows.`;
    throw new BudgetSpent('too-large', 'limit.exceeded', detail);
  }

  /** True once the request has had the thread for a slice. */
  get mustPause(): boolean {
    return performance.now() >= this.pauseAt;
  }

  /** Cells that run side by side share one pause, so that they cannot each take a slice. */
  letOthersIn(): Promise<void> {
    return (this.pause ??= setImmediate().then(() => {
      this.pause = undefined;
      this.pauseAt = performance.now() + sliceMs;
    }));
  }
}
