import { createRequire } from 'node:module';

const manifest = createRequire(import.meta.url)('strata-cmdb/package.json') as {
  version: string;
  description: string;
};

export const { version, description } = manifest;
