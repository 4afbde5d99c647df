/** Why a request is refused. Only the HTTP layer knows which status goes with each. */
export type RefusalKind =
  | 'malformed'
  | 'unauthenticated'
  | 'forbidden'
  | 'not-found'
  | 'conflict'
  | 'stale'
  | 'too-large'
  | 'unsupported-media'
  | 'invalid'
  | 'rate-limited'
  | 'unavailable';

export interface Violation {
  readonly path: string;
  readonly message: string;
}

/** A request that cannot be served, through no fault of the code. Its message is for the caller. */
export class Refusal extends Error {
  constructor(
    readonly kind: RefusalKind,
    readonly code: string,
    detail: string,
    readonly errors: readonly Violation[] = [],
    /** Further members of the problem document, such as `line` and `column`. */
    readonly data: Readonly<Record<string, unknown>> = {},
  ) {
    super(detail);
    this.name = 'Refusal';
  }
}

/** A refusal whose cause lies in one named part of the request. */
export function refuse(kind: RefusalKind, code: string, path: string, message: string): Refusal {
  return new Refusal(kind, code, message, [{ path, message }]);
}

/** The request does not have the shape that its route takes. */
export const badRequest = (path: string, message: string): Refusal =>
  refuse('malformed', 'request.invalid', path, message);

/** A caught refusal, with its cause placed at `path`. Any other error stays as it is. */
export function placedAt(path: string, error: unknown): unknown {
  return error instanceof Refusal ? refuse(error.kind, error.code, path, error.message) : error;
}

/** Code that is not ours, such as a plugin, may throw anything. */
export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

/** @limit Requests | Violations listed in an answer */
export const listedViolations = 1000;

/** Gathers all that is wrong with a request, so that one answer can list it. */
export class Violations {
  private readonly listed: Violation[] = [];
  private count = 0;
  private first?: { kind: RefusalKind; code: string; data?: Refusal['data'] };

  add(kind: RefusalKind, code: string, path: string, message: string): void {
    this.first ??= { kind, code };
    if (this.count++ < listedViolations) this.listed.push({ path, message });
  }

  /** Notes a caught refusal as a violation at `path`. Any other error is thrown on. */
  absorb(path: string, error: unknown): void {
    if (!(error instanceof Refusal)) throw error;
    this.first ??= error;
    if (error.errors.length === 0) this.add(error.kind, error.code, path, error.message);
    for (const inner of error.errors) {
      this.add(error.kind, error.code, joinPath(path, inner.path), inner.message);
    }
    // Nobody reads on past this many, and a million more would take seconds to find.
    if (this.count >= listedViolations) this.refuseIfAny();
  }

  /** Runs one step, and notes its refusal in place of throwing it. */
  attempt<T>(path: string, step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      this.absorb(path, error);
      return undefined;
    }
  }

  refuseIfAny(): void {
    const [head] = this.listed;
    if (!this.first || !head) return;
    const atLeast = this.count >= listedViolations ? 'at least ' : '';
    const more = this.count > 1 ? ` (and ${atLeast}${this.count - 1} more: see "errors")` : '';
    const detail = `${head.path ? `${head.path}: ` : ''}${head.message}${more}`;
    throw new Refusal(this.first.kind, this.first.code, detail, this.listed, this.first.data);
  }
}

export function joinPath(outer: string, inner: string): string {
  return outer === '' || inner === '' || inner.startsWith('[')
    ? outer + inner
    : `${outer}.${inner}`;
}

/** A caller's text in quotes, cut short so that an error never echoes megabytes. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}
