import { requireAttributeName, requireCiid, requirePredicate } from '../../domain/ids.js';
import { isList, isRecord } from '../../domain/json.js';
import { ensure } from '../../domain/maps.js';
import { Refusal, Violations, quote, refuse } from '../../domain/refusal.js';
import { fromOmnikeeper } from '../../domain/values/omnikeeper.js';
import { type Entry, MASK } from '../../domain/values/value.js';
import { type Work, forEach } from '../../domain/work.js';
import type { LayerContent, LayerRelation } from '../../domain/writes/replace-layer.js';
import { cooperate } from '../../platform/cooperate.js';
import { SlicedJson } from '../../platform/json-slices.js';
import { ZipArchive } from '../../platform/zip.js';
import { dataFile, layerFileLimits } from './limits.js';

export interface LayerFile extends LayerContent {
  /** The layer that it was exported from. */
  readonly layer: string | undefined;
  /** How many values were images, and are now the JSON that describes them. */
  readonly images: number;
}

type Members = Readonly<Record<string, unknown>>;

const malformed = (path: string, message: string) =>
  refuse('malformed', 'layer-file.malformed', path, message);

/** Reads .okl1 files, which share one limit on their unpacked size. */
export async function readLayerFiles(archives: readonly Buffer[]): Promise<LayerFile[]> {
  const violations = new Violations();
  const files: LayerFile[] = [];
  let room: number = layerFileLimits.unpackedBytes;
  for (const [index, archive] of archives.entries()) {
    try {
      const bytes = await unpack(archive, room);
      room -= bytes.length;
      files.push(await cooperate(readData(bytes)));
    } catch (error) {
      violations.absorb(`files[${index}]`, error);
    }
    violations.refuseIfAny();
  }
  return files;
}

async function unpack(archive: Buffer, unpackedBytes: number): Promise<Buffer> {
  try {
    const zip = await ZipArchive.open(archive, { ...layerFileLimits, unpackedBytes }, 'layer file');
    // Whoever unpacks a file to edit it often packs the folder around it too.
    const inFolders = zip.paths.filter((path) => path.endsWith(`/${dataFile}`));
    const [only = dataFile] =
      inFolders.length === 1 && !zip.paths.includes(dataFile) ? inFolders : [];
    return await zip.read(only);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    const cause = (error as Error).message.replace(/\.$/, '');
    throw malformed(
      '',
      `This is no readable .okl1 file, which is a ZIP archive that holds ${dataFile}: ${cause}.`,
    );
  }
}

function* readData(bytes: Buffer): Work<LayerFile> {
  const json = yield* SlicedJson.read(bytes);
  const outline = isRecord(json.outline) ? json.outline : {};
  const violations = new Violations();
  function* readList(name: string, read: (item: Members) => void): Work<void> {
    const list = outline[name];
    // Taking a missing list for an empty one would wipe the layer.
    if (!isList(list))
      throw malformed(name, `${dataFile} must be an object with the list "${name}".`);
    let index = 0;
    for (const part of json.partsOf(list)) {
      yield* forEach(part, (item) =>
        violations.attempt(`${name}[${index++}]`, () => read(isRecord(item) ? item : {})),
      );
      yield;
    }
  }

  const cis = new Map<string, { names: string[]; entries: Entry[] }>();
  let images = 0;
  yield* readList('Attributes', ({ CIID, Name, Value }) => {
    const name = requireAttributeName(Name, 'Name');
    const isImage = isRecord(Value) && Value.type === 'Image';
    if (isImage) images++;
    const entry = fromOmnikeeper(isImage ? { ...Value, type: 'JSON' } : Value);
    const { names, entries } = ensure(cis, requireCiid(CIID, 'CIID'), () => ({
      names: [],
      entries: [],
    }));
    names.push(name);
    entries.push(entry);
  });
  yield* forEach(cis, ([ciid, { names }]) => {
    const seen = new Set<string>();
    const repeated = names.find((name) => seen.size === seen.add(name).size);
    if (repeated !== undefined)
      violations.add(
        'malformed',
        'layer-file.malformed',
        'Attributes',
        `The CI ${ciid} has ${quote(repeated)} twice.`,
      );
  });

  const relations = new Map<string, LayerRelation>();
  yield* readList('Relations', (item) => {
    const relation = readRelation(item);
    const key = relation.from + relation.to + relation.predicate;
    if (ensure(relations, key, () => relation).link !== relation.link)
      throw malformed('', 'This relation is listed both as a mask and as none.');
  });
  violations.refuseIfAny();
  const { LayerID } = outline;
  return {
    layer: typeof LayerID === 'string' ? LayerID : undefined,
    images,
    cis,
    relations: [...relations.values()],
  };
}

function readRelation({ FromCIID, ToCIID, PredicateID, Mask = false }: Members): LayerRelation {
  if (typeof Mask !== 'boolean') throw malformed('Mask', 'Mask is true or false.');
  return {
    from: requireCiid(FromCIID, 'FromCIID'),
    predicate: requirePredicate(PredicateID, 'PredicateID'),
    to: requireCiid(ToCIID, 'ToCIID'),
    link: Mask ? MASK : true,
  };
}
