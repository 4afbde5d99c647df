import { derivedId } from '../../domain/ids.js';
import { inventoryIn, lastWeek, scanIn, serialOf, weeks } from './estate.js';
import { factsIn, labFacts, lockedOutAfter } from './facts.js';
import { type Model, firstModel, laterModel, sourcesModel } from './model.js';

/** Changes to the layer `manual`. `ci` gives the CIID of the CI with a name. */
type Edits = (ci: (name: string) => string) => readonly object[];

type Action =
  | { readonly model: Model }
  | { readonly layer: string; readonly document: () => object }
  | { readonly source: string; readonly file: () => object }
  | { readonly edits: Edits };

/** One changeset of the demo. */
export type Step = Action & {
  /** Counted from the start of week 0. */
  readonly day: number;
  readonly actor: string;
  readonly message: string;
};

/** The day on which the demo is made. */
export const today = 7 * lastWeek + 2;

const set = (ci: string, name: string, value: unknown) => ({ op: 'set', ci, name, value });

/** A host that somebody enters, though the register has it. */
function enteredAgain(hostname: string, rack: string, more: Readonly<Record<string, string>>) {
  const ci = derivedId('demo', hostname);
  return [
    ...Object.entries({ __name: hostname, hostname, ...more }).map((each) => set(ci, ...each)),
    { op: 'relate', from: ci, predicate: 'mounted_in', to: rack },
  ];
}

const corrections: readonly Step[] = [
  {
    day: 24.6,
    actor: 'database-team',
    message: 'Tag the primary databases',
    edits: (ci) =>
      ['fra-db01', 'vie-db02'].map((name) => set(ci(name), 'tags', ['primary', 'pci'])),
  },
  {
    day: 45.4,
    actor: 'platform-team',
    message: 'The scanner counts threads on fra-app03: it has 16 cores',
    edits: (ci) => [set(ci('fra-app03'), 'cpu', 16)],
  },
  {
    day: 74.5,
    actor: 'service-desk',
    message: 'Hand payments over to the payments team',
    edits: (ci) => ['payments', 'checkout'].map((name) => set(ci(name), 'owner', 'payments-team')),
  },
  {
    day: 102.7,
    actor: 'network-team',
    message: 'Hide the address of vie-web05: the scanner sees its management port',
    edits: (ci) => [{ op: 'mask', ci: ci('vie-web05'), name: 'ip' }],
  },
  {
    day: 130.4,
    actor: 'network-team',
    message: 'Move vie-db01 to the rack with the second power feed',
    edits: (ci) => [
      { op: 'maskRelation', from: ci('vie-db01'), predicate: 'mounted_in', to: ci('vie-r3') },
      { op: 'relate', from: ci('vie-db01'), predicate: 'mounted_in', to: ci('vie-r1') },
    ],
  },
  {
    day: 171.6,
    actor: 'web-team',
    message: 'Borrow two staging hosts for the sale',
    edits: (ci) =>
      ['fra-web05', 'fra-web10'].map((name) => set(ci(name), 'environment', 'production')),
  },
  {
    day: 177.5,
    actor: 'service-desk',
    message: 'Enter the notes from the stocktaking',
    edits: (ci) => [
      ...enteredAgain('FRA-WEB03', ci('fra-r3'), { note: 'The front panel is cracked' }),
      ...enteredAgain('vie-spare', ci('vie-r3'), { serial: serialOf('vie-app02') }),
      set(ci('dub-app04'), 'environment', 'prod'),
      set(ci('ams-cache01'), 'ram_gb', '192 GB'),
      set(ci('vie-mq01'), 'warranty_until', 'next spring'),
    ],
  },
];

const registerNews = [
  [0, 'Import the asset register'],
  [weeks.amsterdam, 'Open the Amsterdam site'],
  [weeks.retirement, 'Retire six web hosts in Dublin'],
  [weeks.growth, 'Add web and app hosts at every site'],
] as const;

/** Every step changes something, so a step's place in the list tells its position in the log. */
export function history(thisYear: number): Step[] {
  const steps: Step[] = [
    { day: 0.1, actor: 'cmdb-team', message: 'Set up the demo model', model: firstModel },
    {
      day: 110.5,
      actor: 'cmdb-team',
      message: 'Say "warning" as monitoring does, and add production hosts',
      model: laterModel,
    },
    {
      day: 7 * lockedOutAfter + 0.6,
      actor: 'cmdb-team',
      message: 'Add Ansible as a source',
      model: sourcesModel,
    },
    ...[lockedOutAfter, 23, lastWeek].map((week) => ({
      day: 7 * week + 1.3,
      actor: 'ansible',
      message: 'Gather facts',
      source: 'ansible',
      file: () => factsIn(week),
    })),
    {
      day: 165.3,
      actor: 'ansible',
      message: 'Gather facts in the lab',
      source: 'lab',
      file: labFacts,
    },
    ...corrections,
    ...registerNews.map(([week, message]) => ({
      day: 7 * week + 0.4,
      actor: 'asset-register',
      message,
      layer: 'inventory',
      document: () => inventoryIn(week, thisYear),
    })),
    ...Array.from({ length: lastWeek + 1 }, (_, week) => ({
      day: 7 * week + 1.1,
      actor: 'network-scanner',
      message: week === weeks.memory ? 'Weekly scan, after the memory upgrade' : 'Weekly scan',
      layer: 'discovery',
      document: () => scanIn(week),
    })),
  ];
  return steps.sort((a, b) => a.day - b.day);
}
