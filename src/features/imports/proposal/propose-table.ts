import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { plainId, requireId } from '../../../domain/ids.js';
import { readableLayers } from '../../../domain/layers/layerset.js';
import { limits, requireWithin } from '../../../domain/limits.js';
import { cooperate } from '../../../platform/cooperate.js';
import { type Table, rawText } from '../../../platform/tables/table.js';
import { type Work, forEach } from '../../../domain/work.js';
import { type Read, Reads } from '../../../read/reads.js';
import { readingOptions } from '../bodies.js';
import { readFile } from '../import-file.js';
import type { ProposalBody, ProposalOptions } from './bodies.js';
import { type Profile, profileOf } from './profile.js';
import { proposeModel } from './propose-model.js';

export class ProposeTable extends Query<ProposalBody> {
  constructor(
    readonly read: Read & ProposalOptions,
    readonly bytes: Uint8Array,
  ) {
    super();
  }
}

/** `NA` and `None` are left out, since they may be a region or a choice. */
const emptyMarks = ['n/a', '#n/a', 'null', '-', '--', '–', '—'];

/** By convention this layer holds people's corrections, which are there to win. */
const topLayer = 'manual';

@QueryHandler(ProposeTable)
export class ProposeTableHandler implements IQueryHandler<ProposeTable> {
  constructor(private readonly reads: Reads) {}

  async execute({ read, bytes }: ProposeTable): Promise<ProposalBody> {
    const { actor, signal } = read;
    const writeLayer = requireId(read.writeLayer ?? 'imported', plainId, 'layer', 'writeLayer');
    // A layer that the caller cannot see must not pass for one that is still to be defined.
    actor.requireWrite(writeLayer);
    actor.requireRead(writeLayer);
    const readable = readableLayers(actor, this.reads.snapshot(read).definitions);
    const usual = [...readable.filter((each) => each === topLayer), writeLayer, ...readable];
    const wanted = read.layers?.includes(writeLayer)
      ? read.layers
      : read.layers
        ? [writeLayer, ...read.layers]
        : usual;
    const layers = [...new Set(wanted)].slice(0, limits.layersInSet);
    const isNewLayer = !readable.includes(writeLayer);
    const lens = this.reads.lens({
      ...read,
      layers: layers.filter((each) => each !== writeLayer || !isNewLayer),
    });

    let options: ProposalOptions = { ...read, empty: read.empty ?? emptyMarks };
    let file = await profiled(bytes, options, read);
    const settled = settleDoubts(file.profiles, options, file.table);
    if (Object.keys(settled).length > 0)
      file = await profiled(bytes, (options = { ...options, ...settled }), read);
    const empty = read.empty ?? (await cooperate(marksIn(file.table), signal));
    const { traits, parameters, notes, columns } = await cooperate(
      proposeModel(lens, file, options),
      signal,
    );
    const reading = readingOptions
      .filter((name) => name !== 'map')
      .map((name) => [name, String((name === 'empty' ? empty : options[name]) ?? '')] as const)
      .filter(([, value]) => value !== '');
    const assumed = Object.entries(settled).map(
      ([name, value]) =>
        `Some cells can be read in two ways. They are read with "${name}" set to "${value}".`,
    );
    return {
      layers: isNewLayer ? [{ id: writeLayer, description: 'Imported from files' }] : [],
      traits,
      import: {
        parameters: {
          ...parameters,
          writeLayer,
          layers: layers.join(),
          ...Object.fromEntries(reading),
        },
        notes: [...notes, ...assumed],
        table: file.table.report,
        columns,
      },
    };
  }
}

async function profiled(bytes: Uint8Array, options: ProposalOptions, { signal }: Read) {
  const { table, readers, ignored } = await readFile(bytes, [], options);
  requireWithin(table.columns.length, limits.traitFields, 'columns in a proposal');
  const profiles: Profile[] = [];
  for (const reader of [...readers, ...ignored])
    profiles.push(await cooperate(profileOf(reader, table.rows), signal));
  return { table, profiles, ignored };
}

/** One program wrote all columns, so what one of them proves holds for the others. */
function settleDoubts(profiles: readonly Profile[], options: ProposalOptions, { report }: Table) {
  const settled: { decimal?: string; dateFormat?: string } = {};
  for (const name of ['decimal', 'dateFormat'] as const) {
    if (options[name] || !profiles.some(({ doubt }) => doubt?.includes(`"${name}" option`)))
      continue;
    const proofs = profiles.filter(
      ({ doubt, typing }) => !doubt && (typing.type !== 'text' || typing.format),
    );
    const [only, other] = new Set(proofs.flatMap(({ reader }) => reader.report()[name] ?? []));
    // Where commas part the cells, 4,096 is four thousand.
    const usual = name === 'decimal' && report.delimiter === ',' ? '.' : undefined;
    if (!other && (only ?? usual)) settled[name] = only ?? usual;
  }
  return settled;
}

function* marksIn({ rows }: Table): Work<string[]> {
  const found = new Set<string>();
  yield* forEach(rows, ({ cells }) => {
    for (const cell of cells) {
      const text = rawText(cell).trim();
      if (text.length <= 4 && emptyMarks.includes(text.toLowerCase()))
        found.add(text.toLowerCase());
    }
  });
  return [...found];
}
