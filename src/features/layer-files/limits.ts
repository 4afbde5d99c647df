import { megabytes } from '../../http/route.js';

/** The sizes are for all files of a request together. */
export const layerFileLimits = {
  /** @limit Layer files | Body | {MB} */
  bodyBytes: megabytes(128),
  /** @limit Layer files | All files of a request, unpacked | {MB} */
  unpackedBytes: megabytes(512),
  /** @limit Layer files | Files in a request */
  files: 64,
  archiveEntries: 100,
} as const;

/** The one file in an .okl1 archive. */
export const dataFile = 'data.json';
