import { badRequest } from '../../../domain/refusal.js';
import { type SourceReader, unreadable } from '../../../domain/sources/reader.js';
import { checkExpression } from '../mapping/jmespath.js';

/**
 * The format of omnikeeper's ingest contexts. Their mapping sees all files at once, and gives an
 * ingest document with matching rules of its own, so they have their own route and no runs.
 */
export const genericJson: SourceReader = {
  format: 'generic_json',
  detect: () => false,
  checkMapping(mapping) {
    if (typeof mapping !== 'string') throw badRequest('mapping', 'Give a JMESPath expression.');
    checkExpression(mapping, 'mapping');
  },
  read() {
    throw unreadable(
      'This source is an ingest context: post its files to /api/v1/ingest/genericJSON/files?context=ID.',
    );
  },
};
