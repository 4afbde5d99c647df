import type { ComponentChildren } from 'preact';
import { type Call, api, asProblem } from '../core/api.js';
import { isPast, manages, model } from '../core/estate.js';
import { useLoad } from '../core/hooks.js';

interface IfPermittedProps extends Pick<Call, 'body'> {
  readonly route: string;
  readonly children: ComponentChildren;
}

/** For a POST whose permission depends on layers that the user may not even see. A dry run tells. */
export function IfPermitted({ route, body, children }: IfPermittedProps) {
  const { caller, layers } = model.value;
  const mayDoAll = caller.permissions.includes('*');
  const mayTry = !isPast.value && (manages.value || layers.some(({ writable }) => writable));
  const { data } = useLoad(
    async (signal) =>
      mayTry &&
      !mayDoAll &&
      api('POST', route, { query: { dryRun: true }, body, signal }).then(
        () => true,
        (error: unknown) => asProblem(error).status !== 403,
      ),
    [route, body, caller, mayTry],
  );
  return mayTry && (mayDoAll || data) ? <>{children}</> : null;
}
