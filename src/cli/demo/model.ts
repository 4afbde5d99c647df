/** The demo's layers in the order in which they are meant to be read. */
export const demoLayers = ['manual', 'discovery', 'inventory'] as const;

/** With those of its sources, which cover only a part of the estate. */
export const allDemoLayers = [...demoLayers, 'ansible', 'lab'] as const;

/** Bodies of `POST /apply`, by the path of their kind. */
export type Model = Readonly<Record<string, readonly object[]>>;

const key = (identifier: string) => ({ identifier, type: 'text', required: true, id: true });
const text = (identifier: string, oneOf?: string[]) => ({ identifier, type: 'text', oneOf });
const integer = (identifier: string) => ({ identifier, type: 'integer', min: 0 });

const relation = (identifier: string, direction: string, predicate: string, trait: string) => ({
  identifier,
  predicate,
  direction,
  traitHints: [trait],
});

const column = (name: string, columnDescription: string) => ({ key: name, columnDescription });

const health = (warning: string) => ({
  id: 'health',
  attributeName: 'health',
  template: `if attributes.alarm_level != null
  case attributes.alarm_level
  when 0
    "ok"
  when 1
    "${warning}"
  when 2
    "critical"
  else
    "unknown"
  end
end`,
});

export const firstModel: Model = {
  layers: [
    { id: 'manual', description: 'Corrections by people', color: '#d97706' },
    {
      id: 'discovery',
      description: 'What the network scanner sees',
      color: '#2563eb',
      generators: ['fqdn', 'health', 'rack_ram'],
    },
    {
      id: 'inventory',
      description: 'The asset register and the service catalogue',
      color: '#059669',
    },
  ],
  predicates: [
    { id: 'located_in', wordingFrom: 'is located in', wordingTo: 'houses' },
    { id: 'mounted_in', wordingFrom: 'is mounted in', wordingTo: 'holds' },
    { id: 'runs_on', wordingFrom: 'runs on', wordingTo: 'runs' },
    { id: 'depends_on', wordingFrom: 'depends on', wordingTo: 'is needed by' },
  ],
  generators: [
    {
      id: 'fqdn',
      attributeName: 'fqdn',
      template: 'if attributes.hostname\n  attributes.hostname + ".example.net"\nend',
    },
    health('degraded'),
    {
      id: 'rack_ram',
      attributeName: 'total_ram_gb',
      type: 'integer',
      template: `if attributes.rack_id
  total = 0
  for host in (related "<" "mounted_in")
    total += host.ram_gb ?? 0
  end
  total
end`,
    },
  ],
  traits: [
    {
      id: 'site',
      attributes: [key('site_code'), { ...text('name'), name: '__name' }, text('country')],
      relations: [relation('racks', 'in', 'located_in', 'rack')],
    },
    {
      id: 'rack',
      attributes: [key('rack_id'), integer('units'), integer('total_ram_gb')],
      relations: [
        relation('site', 'out', 'located_in', 'site'),
        relation('hosts', 'in', 'mounted_in', 'host'),
      ],
    },
    {
      id: 'host',
      attributes: [
        key('hostname'),
        text('fqdn'),
        text('ip'),
        text('os'),
        integer('cpu'),
        integer('ram_gb'),
        text('health'),
        text('environment', ['production', 'staging']),
        text('owner'),
        text('model'),
        text('serial'),
        { identifier: 'warranty_until', type: 'datetime' },
        { identifier: 'tags', type: 'text', isArray: true },
      ],
      relations: [
        relation('rack', 'out', 'mounted_in', 'rack'),
        relation('services', 'in', 'runs_on', 'service'),
      ],
    },
    {
      id: 'service',
      attributes: [key('service'), { ...integer('tier'), min: 1, max: 3 }, text('owner')],
      relations: [
        relation('hosts', 'out', 'runs_on', 'host'),
        relation('needs', 'out', 'depends_on', 'service'),
        relation('needed_by', 'in', 'depends_on', 'service'),
      ],
    },
  ],
  grids: [
    {
      id: 'hosts',
      speakingName: 'Hosts',
      description: 'What runs where, and who owns it',
      configuration: {
        trait: 'host',
        readLayerset: demoLayers,
        writeLayer: 'manual',
        columns: [
          column('hostname', 'Host'),
          column('health', 'Health'),
          column('os', 'System'),
          column('ip', 'Address'),
          column('cpu', 'Cores'),
          column('ram_gb', 'Memory (GB)'),
          column('>mounted_in:rack_id', 'Rack'),
          column('environment', 'Environment'),
          column('owner', 'Owner'),
          column('tags', 'Tags'),
        ],
      },
    },
  ],
};

/** A generator is edited on the way, so that the past shows its earlier results. */
export const laterModel: Model = {
  generators: [health('warning')],
  traits: [
    {
      id: 'production_host',
      parents: ['host'],
      attributes: [{ ...text('environment', ['production']), required: true }],
    },
  ],
};

export const sourcesModel: Model = {
  sources: [
    { id: 'ansible', format: 'ansible', partial: true, staleAfter: '30d' },
    { id: 'lab', format: 'ansible' },
  ],
};
