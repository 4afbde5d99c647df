import { createHash } from 'node:crypto';
import { limits, requireWithin } from '../../../domain/limits.js';
import { bcrypt } from './bcrypt.js';
import { blur } from './blur.js';
import type { Budget } from './budget.js';
import { pluginStep } from './plugin.js';
import {
  type Config,
  type Step,
  type TransformerContext,
  asText,
  mapTexts,
  merged,
} from './transformer.js';
import { twigOperator } from './twig-operator.js';

interface Setting {
  readonly context: TransformerContext;
  readonly budget: Budget;
  readonly locale: string;
}

/** Checks a config, and gives the step that it describes. */
type StepMaker = (config: Config, setting: Setting) => Step;

const caseChange: StepMaker = (config) =>
  config.choice('mode', ['uppercase', 'lowercase']) === 'uppercase'
    ? mapTexts((text) => text.toUpperCase())
    : mapTexts((text) => text.toLowerCase());

const combine: StepMaker = (config) => {
  const glue = config.text('glue');
  return (entries) => {
    const texts = entries.map(({ value }) => asText(value));
    const length = texts.reduce((sum, text) => sum + glue.length + text.length, -glue.length);
    requireWithin(length, limits.valueLength, 'characters in one value');
    return merged(entries, 'string', texts.join(glue));
  };
};

const anonymizer: StepMaker = (config, { budget }) => {
  if (config.choice('rule', ['md5', 'bcrypt']) === 'md5') {
    return mapTexts((text) => createHash('md5').update(text).digest('hex'));
  }
  return async (entries) => {
    budget.spend('bcryptHashes', entries.filter(({ value }) => typeof value === 'string').length);
    const hashed = [];
    for (const entry of entries) {
      const { value } = entry;
      hashed.push(typeof value === 'string' ? { ...entry, value: await bcrypt(value) } : entry);
    }
    return hashed;
  };
};

const translate: StepMaker = (config, setting) => {
  const prefix = config.text('prefix', '');
  const locale = config.text('locale', '') || setting.locale;
  return (entries) =>
    entries.map((entry) => {
      const text = asText(entry.value);
      if (text === '') return entry;
      return { ...entry, value: setting.context.translate(locale, prefix + text) ?? prefix + text };
    });
};

const code: StepMaker = (config, { context }) => pluginStep(config, context);

export const stepMakers: ReadonlyMap<string, StepMaker> = new Map([
  ['caseChange', caseChange],
  ['changeCase', caseChange],
  ['changeChase', caseChange],
  ['combine', combine],
  ['blur', blur],
  ['anonymizer', anonymizer],
  ['translate', translate],
  ['twigOperator', (config, { budget }) => twigOperator(config, budget)],
  ['phpCode', code],
  ['code', code],
]);
