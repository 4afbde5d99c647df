import type { Entities } from '../../domain/entities/entities.js';
import { ensure } from '../../domain/maps.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import { type TextField, textField } from './text-fields.js';

interface Group {
  /** The field and the value that it was first made for. */
  readonly field: string;
  readonly value: string;
  readonly members: Set<string>;
}

/** As Ansible's own keyed groups: letters, digits and underscores. It never is `all` or `_meta`. */
const groupName = (field: string, value: string): string =>
  `${field}_${value}`.replace(/[^\p{L}\p{N}_]/gu, '_').replace(/^(?=[_\p{N}])/u, 'group');

/** The groups of an Ansible inventory: one for each value of some fields. */
export class Groups {
  private readonly fields: readonly { readonly field: string; readonly read: TextField }[];
  private readonly groups = new Map<string, Group>();
  private readonly mergedNames = new Set<string>();

  constructor(entities: Entities, groupBy: readonly string[]) {
    this.fields = groupBy.map((field) => ({ field, read: textField(entities, field, 'groupBy') }));
  }

  add(host: string, row: Row): void {
    for (const { field, read } of this.fields) {
      for (const value of read(row)) {
        const name = groupName(field, value);
        const group = ensure(this.groups, name, () => ({
          field,
          value,
          members: new Set<string>(),
        }));
        if (group.field !== field || group.value !== value) this.mergedNames.add(name);
        group.members.add(host);
      }
    }
  }

  names(): string[] {
    return [...this.groups.keys()].sort();
  }

  members(name: string): string[] {
    return [...(this.groups.get(name)?.members ?? [])];
  }

  /** The names that several values give, as "Debian 12" and "Debian-12" do. */
  merged(): string[] {
    return [...this.mergedNames].sort();
  }
}
