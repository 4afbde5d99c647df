// The last step of the build.
import { cpSync } from 'node:fs';
import { copiedPath, installedPath, vendorFiles } from './files.js';

for (const [file, origin] of vendorFiles) cpSync(installedPath(origin), copiedPath(file));
