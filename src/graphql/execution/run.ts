import type { Work } from '../../domain/work.js';
import type { AnswerText } from './answer-text.js';
import { FieldFailure } from './errors.js';
import type { Plan, PlannedField, Shape } from './plan.js';

// Any error fails the whole request, so no null ever has to travel up and undo what is written.
// That lets the answer go straight into text, and the work pause anywhere.

const stepsPerPause = 64;

const generators = Object.getPrototypeOf(function* () {}.prototype) as object;
const isWork = (value: unknown): value is Work<unknown> =>
  typeof value === 'object' && Object.prototype.isPrototypeOf.call(generators, value as object);

/** Writes the `data` of an answer. Fields are resolved in order, each in full before the next. */
export function runPlan(
  { root }: Plan,
  source: object,
  context: unknown,
  answer: AnswerText,
): Work<void> {
  return new Run(context, answer).object(root.fields, source);
}

class Run {
  private steps = 0;

  constructor(
    private readonly context: unknown,
    private readonly answer: AnswerText,
  ) {}

  *object(fields: readonly PlannedField[], source: unknown): Work<void> {
    this.answer.add('{');
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index] as PlannedField;
      try {
        let value = field.resolve(source, this.context);
        if (isWork(value)) value = yield* value;
        const rest = this.write(field.lead, field, field.shape, value);
        if (rest) yield* rest;
      } catch (error) {
        throw FieldFailure.at(error, field.key, field.node);
      }
      if (++this.steps % stepsPerPause === 0) yield;
    }
    this.answer.add('}');
  }

  private *list(field: PlannedField, shape: Shape, items: readonly unknown[]): Work<void> {
    this.answer.add('[');
    for (let index = 0; index < items.length; index++) {
      try {
        const rest = this.write(index ? ',' : '', field, shape, items[index]);
        if (rest) yield* rest;
      } catch (error) {
        throw FieldFailure.at(error, index, field.node);
      }
      if (++this.steps % stepsPerPause === 0) yield;
    }
    this.answer.add(']');
  }

  /** Most values are leaves, and are written without the cost of a generator. */
  private write(
    lead: string,
    field: PlannedField,
    shape: Shape,
    value: unknown,
  ): Work<void> | undefined {
    if (value === null || value === undefined) {
      if (shape.isRequired) throw new Error(`The field ${field.node.name.value} gave no value.`);
      this.answer.add(`${lead}null`);
    } else if (shape.kind === 'leaf') {
      const plain = shape.type.serialize(value);
      this.answer.add(lead + (typeof plain === 'bigint' ? String(plain) : JSON.stringify(plain)));
    } else {
      this.answer.add(lead);
      return shape.kind === 'list'
        ? this.list(field, shape.item, value as readonly unknown[])
        : this.object(shape.fields, value);
    }
    return undefined;
  }
}
