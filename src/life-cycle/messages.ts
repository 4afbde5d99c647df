import { Command } from '@nestjs/cqrs';
import type { Receipt, Write } from '../commit/write.js';
import type { Transition } from '../domain/life-cycle.js';
import type { CiStatus } from '../domain/snapshot/snapshot.js';

export class ChangeStatus extends Command<Receipt & { ciid: string; status: CiStatus }> {
  constructor(
    readonly write: Write,
    readonly ciid: string,
    readonly transition: Transition,
  ) {
    super();
  }
}
