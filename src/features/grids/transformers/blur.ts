import { type Config, type Step, badConfig, mapTexts } from './transformer.js';

export function blur(config: Config): Step {
  const rule = config.choice('rule', ['mask', 'partial', 'initials', 'hide']);
  if (rule === 'hide') return mapTexts(() => '[hidden]');
  if (rule === 'initials') return mapTexts(initials);
  const maskChar = config.text('maskChar', '*');
  if ([...maskChar].length !== 1) throw badConfig('maskChar', 'must be one character');

  const cover: Masker = (characters, prefix, suffix, leastMasks) =>
    characters.slice(0, prefix).join('') +
    maskChar.repeat(Math.max(characters.length - prefix - suffix, leastMasks)) +
    characters.slice(characters.length - suffix).join('');
  return mapTexts(rule === 'mask' ? mask(config, cover) : partial(config, cover));
}

/** Keeps some characters at either end, and masks the rest. */
type Masker = (characters: string[], prefix: number, suffix: number, leastMasks: number) => string;

function mask(config: Config, cover: Masker) {
  const prefix = config.count('visiblePrefix', 1);
  const leastMasks = config.count('minMaskLength', 3);
  const domainSuffix = config.count('visibleDomainSuffix', 4);
  const leastDomainMasks = config.count('minDomainMaskLength', 5);
  return (text: string) => {
    const at = text.indexOf('@');
    const local = cover([...(at === -1 ? text : text.slice(0, at))], prefix, 0, leastMasks);
    if (at === -1) return local;
    const domain = [...text.slice(at + 1)];
    const isShort = domain.length <= domainSuffix + 1;
    return `${local}@${cover(domain, isShort ? 0 : 1, isShort ? 0 : domainSuffix, leastDomainMasks)}`;
  };
}

function partial(config: Config, cover: Masker) {
  const prefix = config.count('visiblePrefix', 2);
  const suffix = config.count('visibleSuffix', 4);
  const leastMasks = config.count('minMaskLength', 4);
  return (text: string) => {
    const characters = [...text];
    return characters.length <= prefix + suffix
      ? cover(characters, 1, 0, leastMasks)
      : cover(characters, prefix, suffix, leastMasks);
  };
}

function initials(text: string): string {
  return text
    .split(',')
    .map((part) =>
      part.replace(/\s+|(\S)\S*/gu, (_, first?: string) =>
        first ? `${first.toUpperCase()}.` : '',
      ),
    )
    .filter((part) => part !== '')
    .join(', ');
}
