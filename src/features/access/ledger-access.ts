import { Injectable } from '@nestjs/common';
import { AccessSource } from '../../http/access-source.js';
import { Ledger } from '../../write/ledger.js';

/** The tokens and roles of a node that has a timeline. */
@Injectable()
export class LedgerAccess extends AccessSource {
  constructor(private readonly ledger: Ledger) {
    super();
  }

  tokens() {
    return this.ledger.timeline.now().definitions.all('token');
  }

  roles() {
    return this.ledger.timeline.now().definitions.all('role');
  }

  async refresh(): Promise<void> {
    // While the store is unreachable, the tokens that are known are all there are.
    try {
      const head = await this.ledger.log.head();
      if (head > this.ledger.timeline.head) await this.ledger.catchUp(head);
    } catch {
      return;
    }
  }
}
