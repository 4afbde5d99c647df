import { list } from './api.js';
import { isBuiltIn, layerset, model } from './estate.js';
import { useLoad } from './hooks.js';
import type { CiSummary } from './types.js';

export const everyStatus = 'normal,archived,deleted';

const batchSize = 200;

export type Names = ReadonlyMap<string, string | null>;

/** The labels of CIs at any of the moments. They may lie in a layer that is switched off. */
export function useNames(
  ciids: readonly (string | undefined)[],
  ...moments: readonly (string | number | undefined)[]
): Names {
  const wanted = [...new Set(ciids)].filter((ciid) => ciid !== undefined);
  const others = model.value.layers.map(({ id }) => id).filter((id) => !isBuiltIn(id));
  const layers = [...new Set([...layerset.value, ...others])].slice(0, 64);
  const { data } = useLoad(
    async (signal) => {
      const names = new Map<string, string | null>();
      for (const at of moments.length > 0 ? moments : [undefined]) {
        const missing = wanted.filter((ciid) => !names.get(ciid));
        while (missing.length > 0) {
          const quoted = missing.splice(0, batchSize).map((ciid) => `'${ciid}'`);
          const filter = `ciid IN (${quoted.join()})`;
          const query = { layers, at, filter, status: everyStatus, limit: batchSize };
          for (const { ciid, label } of (await list<CiSummary>('cis', query, signal)).items)
            names.set(ciid, label);
        }
      }
      return names;
    },
    [wanted, layers, moments],
  );
  return data ?? new Map();
}
