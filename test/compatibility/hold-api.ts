// Holds this release's OpenAPI document and names beside the earlier ones: `npm run hold:api`.
import { mkdirSync, writeFileSync } from 'node:fs';
import { stringifyJson } from '../../src/domain/json.js';
import { version } from '../../src/platform/package-info.js';
import { interfaceFiles } from './held.js';
import { currentNames, currentOpenApi } from './surface.js';

const { own, openApi, names } = interfaceFiles(version);
mkdirSync(own, { recursive: true });
writeFileSync(openApi, `${stringifyJson(await currentOpenApi(), 1)}\n`);
writeFileSync(names, `${currentNames().join('\n')}\n`);
