import { basename, resolve } from 'node:path';
import { defaultFolders, findLocalServer } from '../client/local-server.js';
import { allDemoLayers, demoLayers } from './model.js';

const millisInDay = 86_400_000;

/** The lines that follow the server's own. A token that the user supplied is not printed back. */
export function welcome(url: string, data: string, token?: string): string {
  const layers = demoLayers.join();
  const past = `${new Date(Date.now() - 90 * millisInDay).toISOString().slice(0, 10)}T00:00:00Z`;
  const unwell = `query host -l ${layers} -f "health != 'ok'" -c hostname,os,health,owner -s hostname`;
  const examples = [
    ['Hosts that are not well. "health" comes from a generator', unwell],
    ['The same question, three months ago', `${unwell} --at ${past}`],
    [
      'The racks with the most memory, summed over their hosts',
      `query rack -l ${layers} --expand site -c rack_id,site,total_ram_gb -s -total_ram_gb -n 5`,
    ],
    ['Conflicts, duplicates, stale CIs and invalid values', `quality -l ${allDemoLayers.join()}`],
    ['Who changed what, and why', 'log -n 12'],
  ];
  const commands = examples.map(
    ([purpose, command]) => `  # ${purpose}\n  ${binary()} ${command}${dataFlag(url, data)}`,
  );
  const bearer = token ?? '$STRATA_ADMIN_TOKEN';
  return `

This is a made-up estate with six months of history, in the layers ${allDemoLayers.join()}.

  Console  ${url}/
  API      ${url}/docs
  Token    ${bearer}

Try these in another terminal, in this folder${token ? '' : ' and with STRATA_ADMIN_TOKEN set'}:

${commands.join('\n')}
  # One host, over HTTP
  curl -s -H "Authorization: Bearer ${bearer}" "${url}/api/v1/entities/host?layers=${layers}&filter=hostname='fra-db01'"`;
}

/** The command line, called in the way that this process was. */
function binary(): string {
  const { npm_package_name: project } = process.env;
  const [, script = ''] = process.argv;

  if (project === 'strata-cmdb' && script.includes('dist')) return 'npm run -s strata --';
  if (basename(script) !== 'strata') return `node ${shellWord(script)}`;
  return script.includes('node_modules') ? 'npx strata' : 'strata';
}

/** Needed unless a client would find this server by itself. */
function dataFlag(url: string, data: string): string {
  const { STRATA_URL, STRATA_DATA } = process.env;
  const found = defaultFolders.map(findLocalServer).find(Boolean);
  const isFound = found?.url === url && !STRATA_URL && !STRATA_DATA;
  return isFound ? '' : ` --data ${shellWord(resolve(data))}`;
}

function shellWord(text: string): string {
  if (/^[\w./:@+-]+$/.test(text)) return text;
  return process.platform === 'win32' ? `"${text}"` : `'${text.replaceAll("'", `'\\''`)}'`;
}
