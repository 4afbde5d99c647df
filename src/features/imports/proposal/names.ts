import { fold } from '../../../domain/unicode.js';

/** `IP Address`, `ipAddress` and `ip-address` are all `ip_address`. */
export function identifierOf(header: string): string {
  const spaced = header
    .slice(0, 200)
    .replace(/(\p{Ll}{2})(\p{Lu})/gu, '$1 $2')
    .replace(/^# ?/, 'number of ')
    .replace(/#/g, ' number ')
    .replace(/%/g, ' percent ');
  const words = fold(spaced).match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return words.join('_').slice(0, 60).replace(/^\d/, '_$&');
}

/** The name itself if it is free, else with the first number that is. */
export function freeName(name: string, isTaken: (name: string) => boolean): string {
  let free = name;
  for (let count = 2; isTaken(free); count++) free = `${name}_${count}`;
  return free;
}

export const singular = (word: string): string =>
  word.replace(/(?<=[^aeiou])ies$/, 'y').replace(/(?<=ss|ch|sh|x)es$|(?<=\w[^sui])s$/, '');

/** A trait's id from the name of a file or a sheet: `devices (2).csv` gives `device`. */
export function traitIdOf(name = ''): string | undefined {
  const noise =
    /^(\d.*|export|exported|all|list|table|sheet\d*|tabelle\d*|data|report|custom|copy|final|flat|tab|v)$/;
  const words = identifierOf(name.replace(/\.(csv|tsv|txt|xls[xm]?)$/i, '')).split('_');
  const id = words.filter((word) => /^[a-z0-9]+$/.test(word) && !noise.test(word)).join('_');
  if (/(^|_)(tab)?v_?info($|_)|^rvtools/.test(id)) return 'vm';
  return id.length > 1 ? singular(id.slice(0, 40)) : undefined;
}

/** Things that people list in a column, and that have facts of their own. */
export interface Noun {
  /** The nouns that it may lie in. */
  readonly within?: readonly string[];
  /** Its name is unique only there, as with a rack in a site. */
  readonly isLocal?: boolean;
}

const sites = ['site', 'datacenter', 'data_center', 'campus', 'standort'];
const places = [...sites, 'building', 'location', 'room', 'raum'];
const parties =
  'region tenant company customer department team manufacturer vendor supplier role hersteller';

export const nouns: ReadonlyMap<string, Noun> = new Map<string, Noun>([
  ...parties.split(' ').map((each) => [each, {}] as const),
  ...sites.map((each) => [each, { within: ['region'] }] as const),
  ['building', { within: sites, isLocal: true }],
  ['location', { within: [...sites, 'building'], isLocal: true }],
  ['room', { within: [...sites, 'building', 'location'], isLocal: true }],
  ['raum', { within: sites, isLocal: true }],
  ['rack', { within: places, isLocal: true }],
  ['cabinet', { within: places, isLocal: true }],
  ['schrank', { within: places, isLocal: true }],
  ['cluster', { within: sites, isLocal: true }],
  ['host', { within: ['cluster'] }],
  ['hypervisor', { within: ['cluster'] }],
]);

/** What a column lists: `device_role`, `default_location` and `site_name` each have a noun in them. */
export const nounOf = (identifier: string): string =>
  identifier.replace(/^(device|asset|vm|default|esxi?)_|_name$/g, '');

const word = (words: string) => new RegExp(`(^|_)(${words})($|_)`);

/** Digits here are a label, and not a quantity. */
export const isLabel = word(
  'serial|sn|tag|phone|tel|mobile|fax|zip|postcode|postal|plz|version|firmware|release|os|model|sku|part|order|code|imei|name|hostname|rack|room',
);
export const isChoice = word(
  'status|state|powerstate|environment|env|stage|tier|criticality|priority|face|airflow|health|category|kind',
);
export const isTagList = /^(tags|labels|groups|keywords)$/;
export const isName = (identifier: string, trait: string): boolean =>
  /^((host|device|asset|vm|server|computer|machine|display|system)_?name|name|hostname|fqdn|vm|title|bezeichnung)$/.test(
    identifier,
  ) || [trait, `${trait}_name`].includes(identifier);

/** How well a unique column would serve as the key. An ID outlasts a change of name. */
export function keyRank(identifier: string, trait: string): number {
  if (/^(id|uuid|guid|(netbox|sys|vm|asset|device)_(id|uuid))$/.test(identifier)) return 5;
  if (identifier === `${trait}_id`) return 5;
  if (/^(asset_tag|inventory_(number|no))$/.test(identifier)) return 4;
  if (isName(identifier, trait)) return 3;
  return word('id|uuid|serial|slug|key|code|tag|email|sku').test(identifier) ? 2 : 0;
}
