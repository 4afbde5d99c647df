import { megabytes } from '../../http/route.js';

/** docs/limits.md lists these. The sizes are for all files of a request together. */
export const layerFileLimits = {
  bodyBytes: megabytes(128),
  unpackedBytes: megabytes(512),
  files: 64,
  archiveEntries: 100,
} as const;

/** The one file in an .okl1 archive. */
export const dataFile = 'data.json';
