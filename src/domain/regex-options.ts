/** .NET's options for a pattern, each with its bit, as omnikeeper's clients send them. */
export const regexOptionBits = {
  IgnoreCase: 1,
  Multiline: 2,
  ExplicitCapture: 4,
  Compiled: 8,
  Singleline: 16,
  IgnorePatternWhitespace: 32,
  RightToLeft: 64,
  ECMAScript: 256,
  CultureInvariant: 512,
  NonBacktracking: 1024,
} as const;

export type RegexOption = keyof typeof regexOptionBits;

export const regexOptions = Object.keys(regexOptionBits) as readonly RegexOption[];

/** The other options do not change whether a text matches. */
const inlineFlags: Partial<Record<RegexOption, string>> = {
  IgnoreCase: 'i',
  Multiline: 'm',
  Singleline: 's',
};

/** The pattern with its options written into it, as `regexTest` takes it. */
export function withOptions(pattern: string, options: readonly RegexOption[] = []): string {
  const flags = [...new Set(options)].map((option) => inlineFlags[option] ?? '').join('');
  const bare = options.includes('IgnorePatternWhitespace') ? withoutLayout(pattern) : pattern;
  return flags ? `(?${flags})${bare}` : bare;
}

/** Drops spaces and `#` comments, except where they are escaped or in a character class. */
function withoutLayout(pattern: string): string {
  return pattern.replace(/\\.|\[\^?\]?(?:\\.|[^\\\]])*\]?|(\s+|#[^\n]*)/gs, (all, layout) =>
    layout === undefined ? all : '',
  );
}
