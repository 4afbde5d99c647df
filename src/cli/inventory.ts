import { type Command, Option } from 'commander';
import type { Skipped } from '../features/inventories/ansible.js';
import { connect } from './client/connect.js';
import { Failure } from './failure.js';
import { type ClientFlags, type ReadFlags, clientCommand, commaList, shared } from './options.js';
import { note, printJson } from './output/print.js';
import { counted } from './output/text.js';

interface InventoryFlags extends ClientFlags, ReadFlags {
  readonly host?: string;
  readonly filter?: string;
  readonly hostField?: string;
  readonly groupBy?: readonly string[];
}

interface Inventory {
  readonly _meta: {
    readonly hostvars: Readonly<Record<string, object>>;
    readonly strata_skipped: readonly Skipped[];
    readonly strata_merged?: readonly string[];
  };
}

const listedNames = 10;

export function addInventory(program: Command): void {
  // Ansible passes a script only --list or --host, so every other option is also a variable.
  const settings = {
    LAYERS: shared.layers(),
    FILTER: shared.filter(),
    AT: shared.at(),
    HOST: new Option('--host-field <identifier>', 'what names a host (default: the data ID)'),
    GROUP_BY: new Option('--group-by <identifiers>', 'a group for each value').argParser(commaList),
  };
  const command = clientCommand(program, 'inventory', 'act as an Ansible inventory script')
    .argument('[trait]', 'the trait of the hosts (env: STRATA_INVENTORY_TRAIT)')
    .option('--list', 'print the whole inventory, which is the default')
    .addOption(new Option('--host <name>', 'print the variables of one host').conflicts('list'))
    .action(inventory);
  for (const [name, option] of Object.entries(settings))
    command.addOption(option.env(`STRATA_INVENTORY_${name}`));
}

async function inventory(given: string | undefined, flags: InventoryFlags): Promise<void> {
  const { layers, filter, at, hostField, groupBy, host } = flags;
  const trait = given ?? process.env.STRATA_INVENTORY_TRAIT;
  if (!trait)
    throw new Failure('Name the trait of the hosts, as an argument or in STRATA_INVENTORY_TRAIT.');
  if (!layers?.length)
    throw new Failure('Name the layers to read, with --layers or in STRATA_INVENTORY_LAYERS.');
  const whole = await connect(flags).json<Inventory>(
    'GET',
    `entities/${encodeURIComponent(trait)}/ansible`,
    { query: { layers, filter, at: at || undefined, host: hostField, groupBy } },
  );
  const { hostvars, strata_skipped: skipped, strata_merged: merged = [] } = whole._meta;
  if (host !== undefined) return printJson(Object.hasOwn(hostvars, host) ? hostvars[host] : {});
  for (const { ciid, reason } of skipped.slice(0, listedNames))
    note(`warning: ${ciid} is left out. ${reason}`);
  if (skipped.length > listedNames)
    note(`warning: So are ${counted(skipped.length - listedNames, 'other')}.`);
  if (merged.length > 0) {
    const names =
      merged.slice(0, listedNames).join(', ') + (merged.length > listedNames ? ', …' : '');
    note(`warning: Different values give one group name, so their hosts share it: ${names}`);
  }
  await printJson(whole);
}
