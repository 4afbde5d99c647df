import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { builtins } from '../../src/scriban/builtins/index.js';
import { Refusal } from '../../src/domain/refusal.js';
import { describeWithShared, sharedPath } from '../support/shared.js';
import { renderScript, renderText } from './render.js';

const read = (name) => readFileSync(sharedPath('cases/scriban', name), 'utf8');

function passes({ template, expected, error }) {
  try {
    return renderText(template) === expected;
  } catch (thrown) {
    return error === true && thrown instanceof Refusal;
  }
}

describeWithShared("Scriban's own cases", () => {
  it('all pass', () => {
    const lines = read('cases.jsonl').trim().split('\n');
    const cases = lines.map((line) => JSON.parse(line));
    assert.ok(cases.length >= 445);
    assert.deepEqual(
      cases.filter((one) => !passes(one)).map(({ id }) => id),
      [],
    );
  });

  it('name no built-in that we lack', () => {
    const libraries = [...read('README.md').matchAll(/^- \*\*(\w+)\*\* \(\d+\): (.*)$/gm)];
    assert.equal(libraries.length, 8);
    for (const [, name, members] of libraries) {
      assert.ok(builtins.has(name));
      assert.equal(renderScript(`${name} | object.keys | array.sort | array.join ", "`), members);
    }
  });
});
