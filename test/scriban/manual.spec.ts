import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileGenerator } from '../../src/domain/generators/compile.js';
import { projectRoot } from '../support/shared.js';
import { ci } from './render.js';

const page = readFileSync(join(projectRoot, 'docs/reference/templates.md'), 'utf8');
const run = (template, inputs) => compileGenerator({ attributeName: 'x', template }).run(inputs);

describe('The page on templates', () => {
  it('has examples that run', () => {
    const inputs = ci(
      { first_name: 'Ada', last_name: 'L', state: 2 },
      {
        'in mounted_in': [{ ram: 8 }, {}, { ram: 16 }],
        'out runs_on': [{ 'host.name': 'b' }, { 'host.name': 'a' }],
      },
    );
    const results = [...page.matchAll(/```scriban\n(.*?)```/gs)].map(([, code]) =>
      run(code, inputs),
    );
    assert.deepEqual(results, ['Ada L', 'degraded', '24', 'a, b']);
  });

  it('says what a missing attribute gives', () => {
    const rows = [...page.matchAll(/^\| `(.*attributes\.site.*?)` +\| (?:No attribute|`(.*)`)/gm)];
    assert.equal(rows.length, 5);
    for (const [, code, result] of rows)
      assert.equal(run(code.replaceAll('\\|', '|'), ci()), result);
  });
});
