import { Busboy } from '@fastify/busboy';
import type { FastifyRequest } from 'fastify';
import { requireWithin } from '../../domain/limits.js';
import { Refusal } from '../../domain/refusal.js';
import { layerFileLimits } from './limits.js';

const malformed = (detail: string) => new Refusal('malformed', 'request.invalid', detail);

/** The files of a multipart form, or else the body as the one file. */
export async function uploadsOf({ body, headers }: FastifyRequest): Promise<Buffer[]> {
  const type = headers['content-type'] ?? '';
  const bodies = Buffer.isBuffer(body) && body.length > 0 ? [body] : [];
  const files =
    bodies[0] && /^multipart\/form-data/i.test(type) ? await filesIn(bodies[0], type) : bodies;
  requireWithin(files.length, layerFileLimits.files, 'files');
  if (files.length > 0) return files;
  throw malformed('Send the .okl1 file as the body, or in the form field "files".');
}

function filesIn(body: Buffer, type: string): Promise<Buffer[]> {
  return new Promise<Buffer[]>((resolve, reject) => {
    const files: Buffer[][] = [];
    const form = new Busboy({
      headers: { 'content-type': type },
      limits: { parts: 2 * layerFileLimits.files },
    });
    form.on('file', (_field, stream) => {
      const chunks: Buffer[] = [];
      files.push(chunks);
      stream.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', reject);
    });
    form.on('partsLimit', () => reject(new Error('It has too many parts')));
    form.on('error', reject);
    form.on('finish', () => resolve(files.map((chunks) => Buffer.concat(chunks))));
    form.end(body);
  }).catch((error: Error) => {
    throw malformed(`The multipart form cannot be read. ${error.message}.`);
  });
}
