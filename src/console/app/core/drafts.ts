// What has been typed and not saved. It outlives its page, so that a look elsewhere loses nothing.
import { signal } from '@preact/signals';

const drafts = signal<ReadonlyMap<string, unknown>>(new Map());

addEventListener('beforeunload', (event) => {
  if (drafts.peek().size > 0) event.preventDefault();
});

/** The draft under a key, and the function that replaces it or, given nothing, drops it. */
export function draftOf<T>(...parts: readonly string[]): [T | undefined, (draft?: T) => void] {
  const key = JSON.stringify(parts);
  const set = (draft?: T) => {
    const changed = new Map(drafts.peek());
    if (draft === undefined) changed.delete(key);
    else changed.set(key, draft);
    drafts.value = changed;
  };
  return [drafts.value.get(key) as T | undefined, set];
}
