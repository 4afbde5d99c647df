import { Command } from '@nestjs/cqrs';
import type { Transition } from '../../domain/events.js';
import type { CiStatus } from '../../domain/snapshot/snapshot.js';
import type { Receipt, Write } from '../../write/write.js';

export class ChangeStatus extends Command<Receipt & { ciid: string; status: CiStatus }> {
  constructor(
    readonly write: Write,
    readonly ciid: string,
    readonly transition: Transition,
  ) {
    super();
  }
}
