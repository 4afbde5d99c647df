export type TemplateErrorKind = 'syntax' | 'runtime' | 'budget' | 'nondeterministic';

/** A fault of the template, never of this code. */
export class TemplateError extends Error {
  readonly kind: TemplateErrorKind;
  /** Where in the source it arose. Built-ins leave it to the run, which knows the current call. */
  offset: number | undefined;

  constructor(kind: TemplateErrorKind, message: string, offset?: number) {
    // One template may fail on a whole estate, and a stack trace costs more than most runs.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
    this.kind = kind;
    this.offset = offset;
  }
}

export function fail(message: string): never {
  throw new TemplateError('runtime', message);
}

export function failSyntax(message: string, offset: number): never {
  throw new TemplateError('syntax', message, offset);
}

export function failBudget(message: string): never {
  throw new TemplateError('budget', message);
}

/** A template's own text in a message, cut short. */
export function cite(text: string): string {
  return `\`${text.length > 60 ? `${text.slice(0, 60)}…` : text}\``;
}

/** Line and column count from 1. */
export function locate(source: string, offset: number): { line: number; column: number } {
  let line = 1;
  let lineStart = 0;
  for (let end = source.indexOf('\n'); end >= 0 && end < offset;) {
    line++;
    lineStart = end + 1;
    end = source.indexOf('\n', lineStart);
  }
  return { line, column: offset - lineStart + 1 };
}
