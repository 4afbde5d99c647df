// The last step of the build.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { copiedPath, installedPath, vendorFiles } from './files.js';

for (const [file, origin] of vendorFiles) cpSync(installedPath(origin), copiedPath(file));

// The fonts inside the style sheet come without their licences, so the system's fonts stand in.
const styles = copiedPath('graphiql.css');
writeFileSync(styles, readFileSync(styles, 'utf8').replace(/@font-face\s*\{[^}]*\}/g, ''));
