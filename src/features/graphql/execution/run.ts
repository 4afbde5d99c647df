import { isPauseDue } from '../../../domain/effort.js';
import { Refusal } from '../../../domain/refusal.js';
import type { Work } from '../../../domain/work.js';
import { graphqlLimits } from '../limits.js';
import type { AnswerText } from './answer-text.js';
import { FieldFailure } from './errors.js';
import type { Plan, PlannedField, Shape } from './plan.js';

// Any error fails the whole request, so no null ever has to travel up and undo what is written.
// That lets the answer go straight into text, and the work pause anywhere.

type Composite = Exclude<Shape, { kind: 'leaf' }>;

interface Stop {
  readonly rest: Work<void>;
  readonly index: number;
}

const stepsPerPause = 256;

/** Asked of every value, and much quicker than a walk along its prototypes. No source has a `next`. */
const isWork = (value: unknown): value is Work<unknown> =>
  typeof value === 'object' && (value as Partial<Work<unknown>> | null)?.next !== undefined;

/** Writes the `data` of an answer. Fields are resolved in order, each in full before the next. */
export function* runPlan(
  { root, listDepth }: Plan,
  source: object,
  context: unknown,
  answer: AnswerText,
  cis: number,
): Work<void> {
  const deepObjectsMax = graphqlLimits.deepObjects + cis * graphqlLimits.deepObjectsPerCi;
  yield* new Run(context, answer, deepObjectsMax, listDepth).write('', root, source) ?? [];
}

/** What is left of a step that had to stop half way. Most steps leave nothing. */
type Rest = Work<void> | undefined;

/** Runs as plain calls for as long as it can, because a generator for each object is slow. */
class Run {
  private steps = 0;
  private deepObjects = 0;

  constructor(
    private readonly context: unknown,
    private readonly answer: AnswerText,
    private readonly deepObjectsMax: number,
    private readonly listDepth: number,
  ) {}

  write(lead: string, shape: Shape, value: unknown): Rest {
    if (++this.steps % stepsPerPause === 0 || isPauseDue())
      return this.writeAfterPause(lead, shape, value);
    this.answer.addAscii(lead);
    if (value === null || value === undefined) {
      if (shape.isRequired) throw new Error('A field that may not be null has no value.');
      this.answer.addAscii('null');
      return undefined;
    }
    if (shape.kind === 'leaf') {
      const plain = shape.type.serialize(value);
      if (typeof plain === 'string') this.answer.addString(plain);
      else this.answer.addAscii(String(plain));
      return undefined;
    }
    if (
      shape.kind === 'list' &&
      shape.lists >= graphqlLimits.deepLists &&
      shape.item.kind === 'object'
    )
      this.countDeep((value as readonly unknown[]).length);
    this.answer.addAscii(shape.kind === 'list' ? '[' : '{');
    const stop = this.members(shape, value, 0);
    return stop && this.laterMembers(shape, value, stop);
  }

  private countDeep(objects: number): void {
    if ((this.deepObjects += objects) <= this.deepObjectsMax) return;
    // The sum would tell how many CIs there are in layers that the caller may not read.
    const { deepObjects, deepObjectsPerCi, deepLists } = graphqlLimits;
    const detail = `The query goes ${this.listDepth} lists deep, and finds too many objects from depth ${deepLists} on. The limit is ${deepObjects.toLocaleString('en')}, and ${deepObjectsPerCi} more for each CI. Follow fewer relations at once, or start from fewer CIs with a filter or "limit".`;
    throw new Refusal('too-large', 'limit.exceeded', detail);
  }

  /** Writes an object's fields or a list's items from an index on, until one leaves a rest. */
  private members(shape: Composite, value: unknown, from: number): Stop | undefined {
    const { length } = shape.kind === 'list' ? (value as readonly unknown[]) : shape.fields;
    let index = from;
    try {
      for (; index < length; index++) {
        const rest =
          shape.kind === 'list'
            ? this.write(index ? ',' : '', shape.item, (value as readonly unknown[])[index])
            : this.field(shape.fields[index] as PlannedField, value);
        if (rest) return { rest, index };
      }
    } catch (error) {
      throw located(error, shape, index);
    }
    this.answer.addAscii(shape.kind === 'list' ? ']' : '}');
    return undefined;
  }

  private *laterMembers(shape: Composite, value: unknown, first: Stop): Work<void> {
    for (
      let stop: Stop | undefined = first;
      stop;
      stop = this.members(shape, value, stop.index + 1)
    ) {
      try {
        yield* stop.rest;
      } catch (error) {
        throw located(error, shape, stop.index);
      }
    }
  }

  private field(field: PlannedField, source: unknown): Rest {
    const value = field.resolve(source, this.context);
    return isWork(value)
      ? this.writeResult(field, value)
      : this.write(field.lead, field.shape, value);
  }

  private *writeResult({ lead, shape }: PlannedField, work: Work<unknown>): Work<void> {
    yield* this.write(lead, shape, yield* work) ?? [];
  }

  private *writeAfterPause(lead: string, shape: Shape, value: unknown): Work<void> {
    yield;
    yield* this.write(lead, shape, value) ?? [];
  }
}

function located(error: unknown, shape: Composite, index: number): FieldFailure {
  const field = shape.kind === 'object' ? shape.fields[index] : undefined;
  return FieldFailure.at(error, field?.key ?? index, field?.node);
}
