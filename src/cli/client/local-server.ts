import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isRecord } from '../../domain/json.js';
import { adminTokenFile } from '../../features/access/admin-token.js';
import { Settings } from '../../platform/settings.js';

export const demoFolder = 'strata-demo';

/** Where a client looks when no data folder is named. The real server comes first. */
export const defaultFolders = [new Settings().data, demoFolder];

export interface LocalServer {
  readonly url: string;
  /** Undefined if the folder keeps none, or this user may not read it. */
  readonly token?: string;
}

const noteFile = (data: string) => join(data, 'server.json');

/** Tells client commands where this process serves the data folder. Gives a way to take that back. */
export function announce(data: string, url: string): () => void {
  const file = noteFile(data);
  writeFileSync(`${file}.new`, `${JSON.stringify({ url, pid: process.pid })}\n`);
  renameSync(`${file}.new`, file);
  return () => rmSync(file, { force: true });
}

/** The server that runs on a data folder. A killed one leaves its note, and its port to anybody. */
export function findLocalServer(data: string): LocalServer | undefined {
  const note = attempt((): unknown => JSON.parse(readFileSync(noteFile(data), 'utf8')));
  if (!isRecord(note) || typeof note.url !== 'string' || !isRunning(note.pid)) return undefined;
  return { url: note.url, token: attempt(() => readFileSync(adminTokenFile(data), 'utf8').trim()) };
}

function isRunning(pid: unknown): boolean {
  try {
    return typeof pid === 'number' && pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return isRecord(error) && error.code === 'EPERM';
  }
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
