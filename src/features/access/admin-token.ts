import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { newSecret } from '../../domain/access/tokens.js';

export const adminTokenFile = (data: string): string => join(data, 'admin-token');

/** The admin token kept in a data folder, made first if there is none. */
export function keptAdminToken(data: string): string {
  const file = adminTokenFile(data);
  const kept = existsSync(file) ? readFileSync(file, 'utf8').trim() : '';
  if (kept) return kept;
  const token = newSecret();
  mkdirSync(data, { recursive: true, mode: 0o700 });
  writeFileSync(`${file}.new`, `${token}\n`, { mode: 0o600, flush: true });
  renameSync(`${file}.new`, file);
  return token;
}
