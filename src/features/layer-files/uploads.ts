import type { FastifyRequest } from 'fastify';
import { Refusal } from '../../domain/refusal.js';
import { uploadsOf as filesOf } from '../../http/uploads.js';
import { layerFileLimits } from './limits.js';

export async function uploadsOf(request: FastifyRequest): Promise<Buffer[]> {
  const files = await filesOf(request, layerFileLimits.files);
  if (files.length > 0) return files.map(({ bytes }) => bytes);
  const detail = 'Send the .okl1 file as the body, or in the form field "files".';
  throw new Refusal('malformed', 'request.invalid', detail);
}
