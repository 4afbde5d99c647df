// What the build copies from dev dependencies would reach users without its licences otherwise.
import * as fs from 'node:fs';
import { join } from 'node:path';

const manifestOf = (folder) => JSON.parse(fs.readFileSync(join(folder, 'package.json'), 'utf8'));

/** The notices of the packages in these folders, as one text. */
export function licencesOf(folders) {
  const notices = [...folders].map((folder) => {
    const { name, license } = manifestOf(folder);
    const texts = fs
      .readdirSync(folder)
      .filter((file) => /^(licen[cs]e|notice)/i.test(file))
      .map((file) => fs.readFileSync(join(folder, file), 'utf8'));
    return `# ${name}\n\n${texts.join('\n') || `Licence: ${license}`}`;
  });
  return notices.join('\n\n');
}

/** The folders of packages and of all that they depend on, for a bundle that came prebuilt. */
export function withDependencies(names) {
  const folders = new Set(names.map((name) => join('node_modules', name)));
  for (const folder of folders) {
    for (const name of Object.keys(manifestOf(folder).dependencies ?? {})) {
      if (name.startsWith('@types/')) continue;
      const nested = join(folder, 'node_modules', name);
      folders.add(fs.existsSync(nested) ? nested : join('node_modules', name));
    }
  }
  return folders;
}
