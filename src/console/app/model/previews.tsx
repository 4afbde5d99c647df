import { useState } from 'preact/hooks';
import { api, list, path } from '../core/api.js';
import { head, layerset, lens, lensKey } from '../core/estate.js';
import { count, number } from '../core/format.js';
import { useLoad, useSettled } from '../core/hooks.js';
import { type Json, type JsonObject, stringifyJson } from '../core/json.js';
import type { CiSummary, Receipt } from '../core/types.js';
import { TextInput } from '../ui/inputs.js';
import { CiLink, Value } from '../ui/parts.js';
import { Await, Empty, Warnings } from '../ui/states.js';
import { MigrationPreview, migrationsFor } from './migrations.js';

interface Impact {
  readonly trait: string;
  readonly gained: number;
  readonly lost: number;
  readonly total: number;
}

/** The dry run of a trait's change, and the migrations that it calls for. Without a body there is none. */
export function useTraitChange(id: string, saved: JsonObject, body?: JsonObject) {
  const asked = stringifyJson([id, body]);
  const settled = useSettled(asked);
  const query = { dryRun: true, layers: layerset.value.join() || undefined };
  const loaded = useLoad(
    async (signal) => {
      if (!body) return undefined;
      const call = { query, body, signal };
      const receipt = await api<Receipt & { impact?: Impact[] }>('PUT', path('traits', id), call);
      return { receipt, migrations: migrationsFor(saved, body, receipt) };
    },
    [settled, query, body && head.value],
  );
  return { ...loaded, isLoading: loaded.isLoading || settled !== asked };
}

/** How many CIs would gain or lose the trait, and those that inherit from it. */
export function TraitImpact({ id, of }: { id: string; of: ReturnType<typeof useTraitChange> }) {
  return (
    <Await of={of}>
      {(change) => {
        const { receipt, migrations = [] } = change ?? {};
        const isMigrated = ({ name }: JsonObject) => migrations.some((each) => each.name === name);
        return (
          <>
            {receipt?.impact?.map(({ trait, gained, lost, total }) => (
              <p class={lost > 0 ? 'note warn' : 'note'} role="status">
                <strong>{trait}</strong>: {count(gained, 'CI')} would gain it and {number(lost)}{' '}
                would lose it, which makes {number(total)} in these layers
                {migrations.length > 0 && ', without a migration'}.
              </p>
            ))}
            <Warnings
              of={{ warnings: receipt?.warnings.filter((each) => !isMigrated(each)) ?? [] }}
            />
            {migrations.map((migration) => (
              <MigrationPreview key={migration.name} trait={id} migration={migration} />
            ))}
          </>
        );
      }}
    </Await>
  );
}

const previewedCis = 5;

export function GeneratorPreview({ template }: { template: Json | undefined }) {
  const [words, setWords] = useState('');
  const [q, script] = [useSettled(words), useSettled(typeof template === 'string' ? template : '')];
  const loaded = useLoad((signal) => tryOut(script, q, signal), [lensKey.value, q, script]);
  return (
    <section class="padded stack" aria-label="Preview">
      <div class="row">
        <h3 class="grow">Preview</h3>
        <TextInput
          label="CIs to try it on"
          placeholder="Search CIs to try it on"
          value={words}
          onInput={setWords}
        />
      </div>
      <Await of={loaded}>
        {(results) => (
          <table class="framed">
            {results.length === 0 && <Empty title="No CI matches" />}
            {results.map(({ ciid, label, output, warnings }) => (
              <tr>
                <td class="tight">
                  <CiLink ciid={ciid} name={label} />
                </td>
                <td>
                  <Value of={output} /> <span class="muted">{warnings.join(' ')}</span>
                </td>
              </tr>
            ))}
          </table>
        )}
      </Await>
    </section>
  );
}

/** Without a search, it prefers CIs that have an attribute that the script names. */
async function tryOut(template: string, q: string, signal: AbortSignal) {
  const query = lens.value;
  const search = (filter?: string) =>
    list<CiSummary>('cis', { ...query, q: q || undefined, filter, limit: previewedCis }, signal);
  const [, named] = /attributes\.(\w+)/.exec(template) ?? [];
  const likely = named && !q ? await search(`\`${named}\` != NULL`) : undefined;
  const { items } = likely?.total ? likely : await search();
  const preview = async (ci: CiSummary) => {
    const call = { query, body: { template, ciid: ci.ciid }, signal };
    const result = await api<{ output: Json; warnings: string[] }>(
      'POST',
      'templates/preview',
      call,
    );
    return { ...ci, ...result };
  };
  return Promise.all(items.map(preview));
}
