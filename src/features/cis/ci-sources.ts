import type { Lens } from '../../domain/layers/lens.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import { isStale, sightings } from '../../domain/sources/last-seen.js';
import { Verdicts } from '../../domain/sources/verdicts.js';
import { finish } from '../../domain/work.js';
import { Field } from '../../platform/fields.js';

export class CiSourceBody {
  @Field('The source.', { type: 'string', required: true })
  readonly source!: string;

  @Field('Its layer.', { type: 'string', required: true })
  readonly layer!: string;

  @Field('The identifier that first led its record here, or "new" if it made the CI.', {
    type: 'string',
    required: true,
  })
  readonly rule!: string;

  @Field('Its own key for the record.', { type: 'string' })
  readonly key?: string;

  @Field('When it last reported the CI.', { type: 'string', required: true })
  readonly lastSeen!: string;

  @Field('Whether that is longer ago than its staleAfter.', { type: 'boolean', required: true })
  readonly stale!: boolean;
}

/** In the order of the layerset. */
export function sourcesOf({ snapshot, layers }: Lens, row: Row, time: number): CiSourceBody[] {
  const verdicts = new Verdicts(snapshot);
  return [...snapshot.definitions.all('source')]
    .filter(([, { layer }]) => layers.includes(layer))
    .sort(([, a], [, b]) => layers.indexOf(a.layer) - layers.indexOf(b.layer))
    .flatMap(([id, definition]) =>
      finish(sightings(snapshot, id, [row], verdicts)).map(({ source, layer, match, lastSeen }) => {
        const stale = isStale(definition, lastSeen, time);
        return { source, layer, rule: match.rule, key: match.key, lastSeen, stale };
      }),
    );
}
