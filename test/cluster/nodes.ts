import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { MongoClient } from 'mongodb';
import { serveCli } from '../support/cli.js';
import { startServer } from '../support/server.js';

/** Call it inside a `describe`. All that it starts is stopped after each test, the last first. */
export function useNodes(cleanUp = afterEach) {
  const started = [];
  const kept = (node) => started.unshift(node) && node;
  cleanUp(async () => {
    const failures = [];
    for (const node of started.splice(0)) {
      try {
        await node.close();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  });
  return {
    /** In this process. */
    start: async (options) => kept(await startServer(options)),
    /** The real binary, in a process that can be killed. */
    spawn: async (env, args = []) => kept(await serveCli(args, { env })),
    database: (url) => kept(new MongoClient(url, { useBigInt64: true })).db(),
    /** Takes charge of anything else that has `close`. */
    kept,
  };
}

export const atLeast = (position) => ({ 'Strata-Min-Position': String(position) });

/** Repeats a check until it passes, and gives its result. */
export async function eventually(check, ms = 30_000) {
  for (const deadline = Date.now() + ms; ; await setTimeout(40)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** Waits until a full node reports that MongoDB holds all that it has. */
export const projected = (node) =>
  eventually(async () => {
    const { position, mongodb } = await node.get('/health');
    assert.equal(mongodb.position, position);
  });

export async function caughtUp(node, leader) {
  const position = await leader.head();
  await eventually(() => node.get('/health', atLeast(position)));
}

/** Every entity of a trait and every changeset, as text. */
export function wholeState(node, trait, layers, headers) {
  const stream = (path) => node.get(path, { ...headers, accept: 'application/x-ndjson' });
  return Promise.all([stream(`entities/${trait}?${layers}`), stream('changesets')]);
}
