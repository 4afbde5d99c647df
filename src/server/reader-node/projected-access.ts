import { Injectable } from '@nestjs/common';
import { AccessSource } from '../../http/access-source.js';
import { Replica } from './replica.js';

@Injectable()
export class ProjectedAccess extends AccessSource {
  constructor(private readonly replica: Replica) {
    super();
  }

  tokens() {
    return this.replica.current().definitions.all('token');
  }

  roles() {
    return this.replica.current().definitions.all('role');
  }

  /** The replica is as new as MongoDB. A caller with a token newer than that names its position. */
  refresh(): Promise<void> {
    return Promise.resolve();
  }
}
