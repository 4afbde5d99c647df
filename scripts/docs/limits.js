// Finds the limits: constants and properties whose comment has `@limit Section | What | {} unit`.
// It reads the source and runs none of it, so a limit need not be exported, and may be the console's.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { table } from './table.js';

/** `{MB}` shows a number of bytes in megabytes, and `{s}` one of milliseconds in seconds. */
const units = { '': 1, KB: 1024, MB: 1024 ** 2, s: 1000, min: 60_000, h: 3_600_000 };
const operators = {
  '*': (a, b) => a * b,
  '**': (a, b) => a ** b,
  '/': (a, b) => a / b,
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
};

function valueOf(node) {
  if (!node) return NaN;
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (ts.isParenthesizedExpression(node)) return valueOf(node.expression);
  if (ts.isCallExpression(node) && node.expression.getText() === 'megabytes')
    return valueOf(node.arguments[0]) * units.MB;
  const operate = ts.isBinaryExpression(node) && operators[node.operatorToken.getText()];
  return operate ? operate(valueOf(node.left), valueOf(node.right)) : NaN;
}

function limitOf(node, words) {
  const file = node.getSourceFile();
  const fail = (cause) => {
    const { line } = file.getLineAndCharacterOfPosition(node.getStart());
    throw new Error(`${file.fileName}:${line + 1}: ${cause}`);
  };
  const value = valueOf((node.declarationList?.declarations[0] ?? node).initializer);
  if (Number.isNaN(value)) fail('A @limit must be on a number, a sum or product, or megabytes(N).');
  const [section, what, pattern = '{}'] = words.replace(/\s+/g, ' ').split(' | ');
  if (!what || !/\{\w*\}/.test(pattern)) fail('Write: @limit Section | What | {} unit');
  const limit = pattern.replace(/\{(\w*)\}/g, (_, unit) => {
    if (!(unit in units)) fail(`The units are ${Object.keys(units).filter(Boolean).join(', ')}.`);
    return `${(value / units[unit]).toLocaleString('en')} ${unit}`.trim();
  });
  return { section, row: [what, limit] };
}

function limitsIn(path) {
  const text = readFileSync(path, 'utf8');
  if (!text.includes('@limit')) return [];
  const found = [];
  const visit = (node) => {
    for (const tag of node.jsDoc?.flatMap((comment) => comment.tags ?? []) ?? []) {
      if (tag.tagName.text === 'limit')
        found.push(limitOf(node, ts.getTextOfJSDocComment(tag.comment) ?? ''));
    }
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true));
  if (found.length !== text.match(/@limit\b/g).length)
    throw new Error(`${path}: a @limit must be in a /** comment */ on a line above its number.`);
  return found;
}

export function limitTables(folders) {
  const limits = folders
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
    .filter((path) => /\.tsx?$/.test(path))
    .sort()
    .flatMap(limitsIn);
  const sections = new Set(limits.map(({ section }) => section));
  const rowsOf = (name) => limits.filter(({ section }) => section === name).map(({ row }) => row);
  return new Map([...sections].map((name) => [name, table(['What', 'Limit'], rowsOf(name))]));
}
