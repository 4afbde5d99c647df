// Renews the held OpenAPI document and names: `npm run hold:api`.
import { writeFileSync } from 'node:fs';
import { stringifyJson } from '../../src/domain/json.js';
import { namesFile, openApiFile } from './held.js';
import { currentNames, currentOpenApi } from './surface.js';

writeFileSync(openApiFile, `${stringifyJson(await currentOpenApi(), 1)}\n`);
writeFileSync(namesFile, `${currentNames().join('\n')}\n`);
