import { Delivery } from '../../../src/domain/sources/delivery.js';
import { Identity } from '../../../src/domain/sources/identity.js';
import { finish } from '../../../src/domain/work.js';
import { builtInReaders, detectFormat } from '../../../src/features/sources/readers/index.js';
import { sourceFile } from '../../../src/features/sources/source-file.js';

export const bytesOf = (content) =>
  Buffer.isBuffer(content)
    ? content
    : Buffer.from(typeof content === 'string' ? content : JSON.stringify(content, null, 2));

export const formatOf = (content, name = '') => detectFormat(sourceFile(name, bytesOf(content)));

/** What a run would store of one file, without a server. `source` may have `mapping` and `identity`. */
export async function read(format, content, source: ReturnType<typeof JSON.parse> = {}) {
  const reader = builtInReaders.find((each) => each.format === format);
  const delivery = new Delivery(new Identity(source));
  finish(
    delivery.take(
      '',
      await reader.read(sourceFile('', bytesOf(content)), source.mapping, source.identity),
    ),
  );
  const plain = ({ names, entries }): ReturnType<typeof JSON.parse> =>
    Object.fromEntries(names.map((name, at) => [name, entries[at]?.value ?? entries[at]]));
  const { records, warnings, isComplete } = delivery;
  return {
    records,
    machines: records.filter(({ trait }) => !trait).map(plain),
    others: records.filter(({ trait }) => trait).map(plain),
    warnings: warnings.map(({ message }) => message),
    isComplete,
  };
}
