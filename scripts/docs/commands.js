// The settings and the commands, in the words of `strata --help`.
import { createProgram } from '../../build/src/cli/program.js';
import { describeSettings } from '../../build/src/cli/serve-settings.js';
import { table } from './table.js';

const code = (text) => (text === undefined ? '' : `\`${text}\``);
const escaped = (help) => help.replace(/[*<]/g, '\\$&');
const capitalised = (help) => escaped(help.charAt(0).toUpperCase() + help.slice(1));

export function settingTables() {
  const rows = describeSettings().map(({ flag, variable, preset, help }) => [
    code(flag),
    code(variable),
    code(preset),
    escaped(help),
  ]);
  return new Map([['Settings', table(['Flag', 'Variable', 'Default', 'Meaning'], rows)]]);
}

const leavesOf = (command) =>
  command.commands.length === 0 ? [command] : command.commands.flatMap(leavesOf);
const nameOf = (command) =>
  command.parent ? `${nameOf(command.parent)} ${command.name()}` : command.name();

function usageOf(command) {
  const given = command.registeredArguments.map((argument) => {
    const name = argument.name() + (argument.variadic ? '...' : '');
    return argument.required ? `<${name}>` : `[${name}]`;
  });
  return [nameOf(command), ...given].join(' ');
}

function flagTable(command, options) {
  const help = command.createHelp();
  const rows = options.map((option) => [
    code(option.flags),
    escaped(help.optionDescription(option)) + (option.mandatory ? ' (required)' : ''),
  ]);
  return rows.length === 0 ? [] : [table(['Flag', 'Meaning'], rows)];
}

const findsServer = (option) => option.helpGroupHeading === 'Server:';

function sectionOf(command) {
  const own = command.options.filter((option) => !option.hidden && !findsServer(option));
  const flags =
    nameOf(command) === 'strata serve'
      ? ['Its flags are the [settings](settings.md).']
      : flagTable(command, own);
  const summary = `${code(usageOf(command))}: ${escaped(command.description())}.`;
  return [`### ${nameOf(command)}`, summary, ...flags].join('\n\n');
}

export function commandTables() {
  const commands = leavesOf(createProgram());
  const overview = commands.map((command) => [
    `[${code(usageOf(command))}](#${nameOf(command).replaceAll(' ', '-')})`,
    capitalised(command.description()),
  ]);
  const client = commands.find(({ options }) => options.some(findsServer));
  return new Map([
    ['Commands', table(['Command', 'What it does'], overview)],
    ['Server flags', flagTable(client, client.options.filter(findsServer))[0]],
    ['Flags', commands.map(sectionOf).join('\n\n')],
  ]);
}
