import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { createProgram } from '../../src/cli/program.js';
import { startServer } from '../support/server.js';
import { root } from './held.js';

export async function currentOpenApi() {
  const api = await startServer();
  return api.get('/docs-json').finally(() => api.close());
}

/** A line for each exported name, command, argument, flag and variable. */
export function currentNames() {
  const exported = exportsOf(join(root, 'src/index.ts')).map((name) => `export ${name}`);
  return [...new Set([...exported, ...linesOf(createProgram(), 'strata')])].sort();
}

/** Read from the source, because types leave no trace at run time. */
function exportsOf(file) {
  const source = ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest);
  return source.statements.flatMap((statement) => {
    if (ts.isExportDeclaration(statement)) {
      const { exportClause, moduleSpecifier } = statement;
      if (exportClause)
        return (exportClause as ts.NamedExports).elements.map(({ name }) => name.text);
      const { text } = moduleSpecifier as ts.StringLiteral;
      return exportsOf(join(dirname(file), text.replace(/\.js$/, '.ts')));
    }
    if (!statement.getText(source).match(/(^|\n)export /)) return [];
    const named = ts.isVariableStatement(statement)
      ? statement.declarationList.declarations
      : [statement];
    return named.map((each) => ts.getNameOfDeclaration(each).getText(source));
  });
}

function linesOf(command, path) {
  let help = '';
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  const flags = command.options.flatMap(({ short, long, required }) =>
    [short, long].filter(Boolean).map((flag) => `${flag}${required ? ' VALUE' : ''}`),
  );
  const needed = [
    ...command.registeredArguments.flatMap(({ required }, at) =>
      required ? `argument ${at + 1}` : [],
    ),
    ...command.options.filter(({ mandatory }) => mandatory).map(({ long }) => long),
  ];
  const parts = [
    ...flags,
    ...command.registeredArguments.map((_, at) => `argument ${at + 1}`),
    ...needed.map((each) => `needs ${each}`),
    ...(help.match(/STRATA_[A-Z_]+/g) ?? []),
  ];
  return [
    path,
    ...parts.map((part) => `${path} ${part}`),
    ...command.commands.flatMap((each) => linesOf(each, `${path} ${each.name()}`)),
  ];
}

export function breakingNames(held, current) {
  const isNewNeed = (line) => line.includes(' needs ') && held.includes(line.split(' needs ')[0]);
  return [
    ...held
      .filter((line) => !current.includes(line) && !line.includes(' needs '))
      .map((line) => `${line} is gone`),
    ...current.filter((line) => !held.includes(line) && isNewNeed(line)),
  ];
}
