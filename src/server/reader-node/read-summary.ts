import { type IQueryHandler, QueryHandler } from '@nestjs/cqrs';
import type { FieldPath } from '../../domain/filters/paths.js';
import type { Element } from '../../domain/questions/elements.js';
import { Groups, groupKeysOf } from '../../domain/questions/groups.js';
import { bindQuestion } from '../../domain/questions/question.js';
import { forEach } from '../../domain/work.js';
import { GetSummary, questionOf } from '../../features/questions/messages.js';
import { cooperate } from '../../platform/cooperate.js';
import { pageOf } from '../../read/listing.js';
import { type PathValues, pathValues } from './path-values.js';
import type { Found } from './pinned-view.js';
import { open } from './read-entities.js';
import { type Projection, Replica } from './replica.js';

const entitiesAtOnce = 500;

/** MongoDB filters, and the full node's own code adds up: MongoDB would round a sum beyond 64 bits. */
@QueryHandler(GetSummary)
export class GetProjectedSummaryHandler implements IQueryHandler<GetSummary> {
  constructor(private readonly replica: Replica) {}

  execute(query: GetSummary) {
    return this.replica.read((projection) => this.summary(projection, query));
  }

  private async summary(projection: Projection, { read, trait: id }: GetSummary) {
    const { view, trait } = open(this.replica, projection, read, id);
    const question = questionOf(read, id);
    const bound = bindQuestion(question, projection.definitions);
    const [grouped = [], measured = []] = [bound.grouped, bound.measured].map((paths) =>
      paths.map((path) => pathValues(view, trait, path as FieldPath)),
    );
    const groups = new Groups(question);
    const add = async (page: readonly Found[]) => {
      const [keys, values] = [await valuesOf(grouped, page), await valuesOf(measured, page)];
      const adding = forEach(page, (_, place) => {
        const own = groupKeysOf(keys.map((field) => field[place] ?? []));
        groups.count(own, 1);
        values.forEach((field, index) => groups.measure(own, index, field[place] ?? [], 1));
      });
      await cooperate(adding, read.signal);
    };
    const status = { $in: read.status ?? ['normal'] };
    const page: Found[] = [];
    for await (const found of view.scan(
      trait,
      await view.select(trait, bound.criteria.filter, { status }),
    ))
      if (page.push(found) === entitiesAtOnce) await add(page.splice(0));
    await add(page);
    const items = await cooperate(groups.items(), read.signal);
    const { position } = projection.checkpoint;
    const range = (start: number, end: number) => items.slice(start, end);
    const definitions = read.definitions === 'now' ? position : undefined;
    return pageOf(read, [view.layers, question], position, items.length, range, definitions);
  }
}

async function valuesOf(fields: readonly PathValues[], page: readonly Found[]) {
  const values: Element[][][] = [];
  for (const field of fields) values.push(await field(page));
  return values;
}
