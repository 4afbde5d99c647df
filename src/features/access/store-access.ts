import { Injectable } from '@nestjs/common';
import { AccessSource } from '../../http/access-source.js';
import { Store } from '../../write/store.js';

/** The tokens and roles of a node that has a timeline. */
@Injectable()
export class StoreAccess extends AccessSource {
  constructor(private readonly store: Store) {
    super();
  }

  tokens() {
    return this.store.timeline.now().definitions.all('token');
  }

  roles() {
    return this.store.timeline.now().definitions.all('role');
  }

  async refresh(): Promise<void> {
    // While the store is unreachable, the tokens that are known are all there are.
    try {
      const head = await this.store.log.head();
      if (head > this.store.timeline.head) await this.store.catchUp(head);
    } catch {
      return;
    }
  }
}
