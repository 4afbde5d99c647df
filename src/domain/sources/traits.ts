import type { TraitAttribute, TraitDefinition, TraitRelation } from '../definitions/types.js';

export const machineTrait = 'machine';

/** What built-in readers give as `kind`. The trait takes any text. */
export type MachineKind = 'host' | 'vm' | 'container' | 'network_device';

export const predicates = {
  runsOn: 'runs_on',
  mountedIn: 'mounted_in',
  locatedIn: 'located_in',
  memberOf: 'member_of',
} as const;

const field = (identifier: string, more: Partial<TraitAttribute> = {}): TraitAttribute => ({
  identifier,
  name: identifier,
  type: 'text',
  ...more,
});

/** Named like `rack.name`, so that no other CI has the trait by chance. */
const fieldsOf = (trait: string, ...optional: string[]): TraitAttribute[] => [
  field('name', { name: `${trait}.name`, required: true }),
  ...optional.map((identifier) => field(identifier, { name: `${trait}.${identifier}` })),
];

const relation =
  (direction: TraitRelation['direction']) =>
  (identifier: string, predicate: string, trait: string): TraitRelation => ({
    identifier,
    predicate,
    direction,
    traitHints: [trait],
  });
const [to, from] = [relation('out'), relation('in')];
const { runsOn, mountedIn, locatedIn, memberOf } = predicates;

/** Saving a source defines those that it needs and the store lacks. From then on they are the user's. */
export const builtInTraits: ReadonlyMap<string, TraitDefinition> = new Map(
  Object.entries({
    [machineTrait]: {
      description: 'A host, virtual machine, cloud instance or network device.',
      attributes: [
        field('kind', { required: true }),
        ...['hostname', 'fqdn', 'serial', 'uuid', 'cloud_id', 'os'].map((name) => field(name)),
        field('cpus', { type: 'integer' }),
        field('memory_mb', { type: 'integer' }),
        field('ips', { isArray: true, format: 'ip' }),
        field('macs', { isArray: true, format: 'mac' }),
        ...['vendor', 'model', 'kernel', 'architecture', 'state'].map((name) => field(name)),
        ...['zone', 'role', 'asset_tag', 'firmware', 'mac_vendor'].map((name) => field(name)),
        field('open_ports', { isArray: true }),
        field('tags', { isArray: true }),
      ],
      relations: [
        to('host', runsOn, machineTrait),
        from('guests', runsOn, machineTrait),
        to('rack', mountedIn, 'rack'),
        to('site', locatedIn, 'site'),
        to('cluster', memberOf, 'cluster'),
      ],
    },
    site: {
      description: 'A place where machines stand.',
      attributes: fieldsOf('site', 'slug'),
      relations: [from('racks', locatedIn, 'rack'), from('machines', locatedIn, machineTrait)],
    },
    rack: {
      description: 'A rack of machines.',
      attributes: fieldsOf('rack'),
      relations: [to('site', locatedIn, 'site'), from('machines', mountedIn, machineTrait)],
    },
    cluster: {
      description: 'Machines that are managed as one.',
      attributes: fieldsOf('cluster'),
      relations: [from('machines', memberOf, machineTrait)],
    },
    pod: {
      description: 'A Kubernetes pod.',
      attributes: fieldsOf('pod', 'namespace', 'state'),
      relations: [to('host', runsOn, machineTrait)],
    },
  }),
);
