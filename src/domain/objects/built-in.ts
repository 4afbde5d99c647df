import type {
  CmdbStatusDefinition,
  ObjectTypeDefinition,
  ObjectTypeGroupDefinition,
} from '../definitions/types.js';
import { normalised } from '../unicode.js';

export const orphanedGroup = 5;
export const personType = 53;
export const inOperation = 6;
/** These CMDB statuses cannot be changed. */
export const fixedCmdbStatuses: readonly number[] = [inOperation, 10, 13, 14];

export const groupDefaults = { sort: 0, status: 2 };
export const typeDefaults = {
  isContainer: false,
  isPositionableInRack: false,
  isRelationMaster: false,
  hasOverviewPage: false,
  isVisible: true,
  sort: 0,
  color: '#ffffff',
};
export const cmdbStatusDefaults = { color: '#ffffff' };

/** `Virtual server` becomes `VIRTUAL_SERVER`. It may be empty. */
export const constantFrom = (title: string): string =>
  normalised(title, 'NFKD')
    .replace(/\p{M}/gu, '')
    .toUpperCase()
    .split(/[^A-Z0-9]+/)
    .filter(Boolean)
    .join('_');

const [software, infrastructure, contact] = [1, 2, 4];

export const builtInGroups = new Map<number, ObjectTypeGroupDefinition>(
  ['Software', 'Infrastructure', 'Other', 'Contact', 'Orphaned'].map((title, index) => [
    index + 1,
    { title, constant: `C__OBJTYPE_GROUP__${constantFrom(title)}`, ...groupDefaults },
  ]),
);

const isContainer = { isContainer: true };
const fitsRack = { isPositionableInRack: true };
const types: [id: number, title: string, group: number, own?: Partial<ObjectTypeDefinition>][] = [
  [1, 'Service', software],
  [2, 'Application', software],
  [3, 'Building', infrastructure, isContainer],
  [4, 'Enclosure', infrastructure, isContainer],
  [5, 'Server', infrastructure, fitsRack],
  [6, 'Switch', infrastructure, fitsRack],
  [7, 'Router', infrastructure, fitsRack],
  [10, 'Client', infrastructure],
  [26, 'Room', infrastructure, isContainer],
  [35, 'Operating system', software],
  [52, 'Organization', contact],
  [personType, 'Person', contact],
  [59, 'Virtual server', infrastructure],
];

export const builtInTypes = new Map<number, ObjectTypeDefinition>(
  types.map(([id, title, objectTypeGroup, own]) => {
    const constant = `C__OBJTYPE__${constantFrom(title)}`;
    return [id, { title, constant, objectTypeGroup, ...typeDefaults, ...own }];
  }),
);

export const builtInCmdbStatuses = new Map<number, CmdbStatusDefinition>(
  [
    'Planned',
    'Ordered',
    'Delivered',
    'Assembled',
    'Tested',
    'In operation',
    'Defect',
    'Under repair',
    'Delivered from repair',
    'Inoperative',
    'Stored',
    'Scrapped',
    'idoit status',
    'idoit status template',
  ].map((title, index) => [
    index + 1,
    { title, constant: `C__CMDB_STATUS__${constantFrom(title)}`, ...cmdbStatusDefaults },
  ]),
);
