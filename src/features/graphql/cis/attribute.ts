import { derivedId } from '../../../domain/ids.js';
import type { Stack, StackedEntry } from '../../../domain/layers/stacks.js';
import type { Entry } from '../../../domain/values/value.js';
import { changesetIdAt } from '../history/ids.js';
import { showLayer } from '../manage/layers.js';
import type { Session } from '../session.js';
import { showEntry } from '../values.js';

/** `CIAttributeType`: what one layer holds for an attribute. */
export class AttributeNode {
  constructor(
    readonly ciid: string,
    readonly name: string,
    private readonly stored: StackedEntry,
  ) {}

  id(args: unknown, session: Session): string {
    return derivedId(
      'attribute',
      this.changesetID(args, session),
      this.stored.layer,
      this.ciid,
      this.name,
    );
  }

  changesetID(_args: unknown, session: Session): string {
    return changesetIdAt(session, this.stored.position, this.stored.layer);
  }

  get value(): object {
    return showEntry(this.stored.entry);
  }
}

/** The fields that merged attributes and merged relations share. */
export abstract class Merged<T extends { readonly layer: string }> {
  constructor(protected readonly stack: Stack<T>) {}

  /** A layer can have both a generated and a stored entry. */
  get layerStackIDs(): string[] {
    return [...new Set(this.stack.map(({ layer }) => layer))];
  }

  layerStack(_args: unknown, { actor, definitions }: Session): object[] {
    return this.layerStackIDs.map((id) => showLayer(actor, definitions, id));
  }
}

/** `MergedCIAttributeType` */
export class MergedAttribute extends Merged<StackedEntry> {
  constructor(
    private readonly ciid: string,
    readonly name: string,
    stack: Stack<StackedEntry>,
  ) {
    super(stack);
  }

  get entry(): Entry {
    return this.stack[0].entry;
  }

  get attribute(): AttributeNode {
    return new AttributeNode(this.ciid, this.name, this.stack[0]);
  }
}
