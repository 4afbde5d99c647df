import type { SourceFile, SourceReader } from '../../../domain/sources/reader.js';
import { ansible } from './ansible.js';
import { ec2 } from './ec2.js';
import { facter } from './facter.js';
import { genericJson } from './generic-json.js';
import { glpi } from './glpi.js';
import { json } from './json.js';
import { kubernetes } from './kubernetes.js';
import { netbox } from './netbox.js';
import { nmap } from './nmap.js';
import { table } from './table.js';
import { terraform } from './terraform.js';

/**
 * In the order in which they are asked to detect a file: a state may hold Kubernetes objects, and
 * Ansible's facts those of Facter.
 */
export const builtInReaders: readonly SourceReader[] = [
  table,
  nmap,
  terraform,
  ec2,
  glpi,
  netbox,
  ansible,
  facter,
  kubernetes,
  json,
  genericJson,
];

export function detectFormat(
  file: SourceFile,
  readers: Iterable<SourceReader> = builtInReaders,
): string | undefined {
  for (const reader of readers) {
    try {
      if (reader.detect(file)) return reader.format;
    } catch {
      // A file that it cannot even look at is not its own.
    }
  }
  return undefined;
}
