import { setImmediate } from 'node:timers/promises';
import { Busboy } from '@fastify/busboy';
import type { FastifyRequest } from 'fastify';
import { requireWithin } from '../domain/limits.js';
import { Refusal, messageOf } from '../domain/refusal.js';

export interface Upload {
  /** Empty if the file was the whole body. */
  readonly name: string;
  readonly bytes: Buffer;
}

const bytesAtOnce = 256 * 1024;

/** The files of a multipart form, or else the body as the one file. None if it is empty. */
export async function uploadsOf(
  { body, headers }: FastifyRequest,
  most: number,
): Promise<Upload[]> {
  const type = headers['content-type'] ?? '';
  if (!Buffer.isBuffer(body) || body.length === 0) return [];
  if (!/^multipart\/form-data/i.test(type)) return [{ name: '', bytes: body }];
  const files = await filesIn(body, type, 2 * most).catch((error: unknown) => {
    const detail = `The multipart form cannot be read. ${messageOf(error)}.`;
    throw new Refusal('malformed', 'request.invalid', detail);
  });
  requireWithin(files.length, most, 'files');
  return files;
}

function filesIn(body: Buffer, type: string, parts: number): Promise<Upload[]> {
  return new Promise((resolve, reject) => {
    const files: { name: string; chunks: Buffer[] }[] = [];
    const form = new Busboy({ headers: { 'content-type': type }, limits: { parts } });
    form.on('file', (_field, stream, name: string | undefined) => {
      const chunks: Buffer[] = [];
      files.push({ name: name ?? '', chunks });
      stream.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', reject);
    });
    form.on('partsLimit', () => reject(new Error('It has too many parts')));
    form.on('error', reject);
    form.on('finish', () =>
      resolve(files.map(({ name, chunks }) => ({ name, bytes: joined(chunks) }))),
    );
    const feed = async () => {
      for (let at = 0; at < body.length; at += bytesAtOnce) {
        form.write(body.subarray(at, at + bytesAtOnce));
        await setImmediate();
      }
      form.end();
    };
    feed().catch(reject);
  });
}

const joined = (chunks: Buffer[]) =>
  chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
