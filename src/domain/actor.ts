import { configLayer } from './ids.js';
import { Refusal, quote } from './refusal.js';

export const management = 'ok.management';

/** What a caller has proved. */
export interface Identity {
  /** Only for show: anybody may have the same. */
  readonly name: string;
  readonly roles: readonly string[] | 'all';
  /** Microseconds since 1970. */
  readonly expires?: number;
  /** The stored token that it rests on. */
  readonly tokenId?: string;
  /** The OpenID Connect provider that vouches for it, and its `sub` there. */
  readonly issuer?: string;
  readonly subject?: string;
}

/** The prefixes keep the kinds apart, and an issuer's URL has no `#`. */
function idOf(name: string, { roles, tokenId, issuer, subject }: Partial<Identity> = {}): string {
  if (tokenId !== undefined) return `token:${tokenId}`;
  if (issuer !== undefined)
    return subject === undefined ? `oidc-name:${issuer}#${name}` : `oidc:${issuer}#${subject}`;
  // Only the admin token and the anonymous caller have every role.
  return roles === 'all' ? name : `process:${name}`;
}

/** Who is asking, with the permissions that they have now. */
export class Actor {
  /** Tells two actors of one name apart. */
  readonly id: string;
  private used?: Set<string>;

  constructor(
    readonly name: string,
    private readonly permissions: ReadonlySet<string> | 'all',
    /** What their permissions can be looked up by later. */
    readonly identity?: Identity,
  ) {
    this.id = idOf(name, identity);
  }

  /** The same actor for one request, noting each permission that lets it through. */
  recording(): Actor {
    const actor = new Actor(this.name, this.permissions, this.identity);
    actor.used = new Set();
    return actor;
  }

  /** What a recording actor has needed so far. Of any other, all that they have. */
  get permissionsUsed(): string[] {
    return this.used ? [...this.used] : this.granted;
  }

  get mayDoAll(): boolean {
    return this.permissions === 'all' && this.has('*');
  }

  /** The same text for all actors who may read the same. */
  get readKey(): string {
    if (this.permissions === 'all') return 'all';
    return [...this.permissions]
      .filter((each) => !each.endsWith('#write'))
      .sort()
      .join();
  }

  get manages(): boolean {
    return this.has(management);
  }

  /** `*` stands for every permission. */
  get granted(): string[] {
    return this.permissions === 'all' ? ['*'] : [...this.permissions].sort();
  }

  mayRead(layer: string): boolean {
    if (this.permissions === 'all' && !this.used) return true;
    return this.has(layer === configLayer ? management : `ok.layer.${layer}#read`);
  }

  /** Writing takes reading too, because a receipt tells what was there. */
  mayWrite(layer: string): boolean {
    return this.mayRead(layer) && this.has(`ok.layer.${layer}#write`);
  }

  /** Whether this actor may do all that another may. */
  covers({ permissions }: Actor): boolean {
    if (this.permissions === permissions || this.permissions === 'all') return true;
    return permissions !== 'all' && [...permissions].every((each) => this.has(each));
  }

  requireRead(layer: string): void {
    if (this.mayRead(layer)) return;
    throw this.lacks(layer === configLayer ? management : `ok.layer.${layer}#read`);
  }

  requireWrite(layer: string): void {
    this.requireRead(layer);
    if (!this.mayWrite(layer)) throw this.lacks(`ok.layer.${layer}#write`);
  }

  requireManagement(): void {
    if (!this.manages) throw this.lacks(management);
  }

  requireAll(permissions: readonly string[]): void {
    for (const permission of permissions) if (!this.has(permission)) throw this.lacks(permission);
  }

  private has(permission: string): boolean {
    const has = this.permissions === 'all' || this.permissions.has(permission);
    if (has) this.used?.add(permission);
    return has;
  }

  private lacks(permission: string): Refusal {
    const detail = `${quote(this.name)} lacks the permission ${quote(permission)}. Ask for a role that grants it.`;
    return new Refusal('forbidden', 'access.denied', detail);
  }
}
