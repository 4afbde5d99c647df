import type { DefinitionChange } from '../domain/definitions/decide.js';
import type { Definition, DefinitionKind } from '../domain/definitions/types.js';
import { Violations } from '../domain/refusal.js';
import type { Draft } from '../domain/writes/draft.js';

/** Turns what a request gave into the definition that the log may hold. */
type Hook = (draft: Draft, id: string, given: Definition) => Promise<Definition>;

/** The feature behind a kind of definition sets its hook here, if saving one needs I/O. */
export class DefinitionHooks {
  readonly byKind = new Map<DefinitionKind, Hook>();

  async run(draft: Draft, changes: readonly DefinitionChange[]): Promise<DefinitionChange[]> {
    draft.actor.requireManagement();
    const violations = new Violations();
    const prepared: DefinitionChange[] = [];
    for (const change of changes) {
      const { kind, id, definition: given, path = '' } = change;
      const hook = this.byKind.get(kind);
      try {
        prepared.push(
          hook && given ? { ...change, definition: await hook(draft, id, given) } : change,
        );
      } catch (error) {
        violations.absorb(path, error);
      }
    }
    violations.refuseIfAny();
    return prepared;
  }
}
