import { useEffect, useRef, useState } from 'preact/hooks';
import { type Problem, asProblem } from './api.js';
import { head } from './estate.js';

export interface Loaded<T> {
  /** The last answer. It stays while the next is on its way, so that pages do not flicker. */
  readonly data?: T;
  readonly problem?: Problem;
  readonly isLoading: boolean;
  readonly retry: () => void;
}

/**
 * Loads whenever `key` changes. One request runs at a time, and the next is for the newest key,
 * so a dragged slider or a busy feed neither floods the server nor starves the page.
 */
export function useLoad<T>(load: (signal: AbortSignal) => Promise<T>, key: unknown): Loaded<T> {
  const [attempt, setAttempt] = useState(0);
  const wanted = JSON.stringify([key, attempt]);
  const [state, setState] = useState<{ key?: string; data?: T; problem?: Problem }>({});
  const running = useRef<AbortController | undefined>(undefined);
  useEffect(() => () => running.current?.abort(), []);
  useEffect(() => {
    if (running.current || state.key === wanted) return;
    const { signal } = (running.current = new AbortController());
    void load(signal)
      .then(
        (data) => ({ data }),
        (error: unknown) => ({ problem: asProblem(error) }),
      )
      .then((outcome) => {
        running.current = undefined;
        if (!signal.aborted) setState({ key: wanted, ...outcome });
      });
  }, [wanted, state]);
  return {
    data: state.data,
    problem: state.problem,
    isLoading: state.key !== wanted,
    retry: () => setAttempt(attempt + 1),
  };
}

/** As `useLoad`, and again after every changeset. */
export const useLive = <T>(load: (signal: AbortSignal) => Promise<T>, key?: unknown): Loaded<T> =>
  useLoad(load, [key, head.value]);

export interface Action {
  readonly problem?: Problem;
  readonly isBusy: boolean;
  readonly run: (work: () => Promise<unknown>) => void;
}

export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ isBusy: false });
  const run = (work: () => Promise<unknown>) => {
    if (state.isBusy) return;
    setState({ isBusy: true });
    work().then(
      () => setState({ isBusy: false }),
      (error: unknown) => setState({ isBusy: false, problem: asProblem(error) }),
    );
  };
  return { ...state, run };
}

/** The value, once it has stopped changing. */
export function useSettled<T>(value: T, millis = 250): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), millis);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}

export function useTitle(title: string): void {
  useEffect(() => void (document.title = `${title} · Strata`), [title]);
}
