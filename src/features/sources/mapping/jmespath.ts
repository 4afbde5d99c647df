import { type ChildProcess, fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { compile, isRegistered } from '@jmespath-community/jmespath';
import { countJsonValues } from '../../../domain/document-size.js';
import { type Json, isList, isRecord, parseJson } from '../../../domain/json.js';
import { requireWithin } from '../../../domain/limits.js';
import { Refusal, messageOf, quote, refuse } from '../../../domain/refusal.js';
import { cooperate } from '../../../platform/cooperate.js';
import type { Answer, Question } from './evaluator.js';
import { mappingFunctions } from './functions.js';

export const mappingLimits = {
  /** @limit Sources | A JMESPath mapping | {} characters */
  length: 65_536,
  /** @limit Sources | Time of a mapping for one file | {s} */
  timeoutMs: 60_000,
  /** @limit Sources | Memory of a mapping | {MB} */
  heapBytes: 1024 * 1024 * 1024,
  /** @limit Sources | Result of a mapping | {} characters */
  resultLength: 200_000_000,
} as const;

const idleMs = 10_000;

export function checkExpression(expression: string, path: string): void {
  requireWithin(expression.length, mappingLimits.length, 'characters in a mapping', path);
  const added = mappingFunctions();
  const check = (node: unknown): void => {
    if (isList(node)) return node.forEach(check);
    if (!isRecord(node) || node.type === 'Literal') return;
    const name = node.type === 'Function' ? String(node.name) : undefined;
    if (name && !isRegistered(name) && !Object.hasOwn(added, name))
      throw new Error(`There is no function ${quote(name)}`);
    Object.values(node).forEach(check);
  };
  try {
    check(compile(expression, { enable_legacy_literals: true }));
  } catch (error) {
    const message = `It is no JMESPath expression. ${messageOf(error).slice(0, 200).replace(/\.?$/, '.')}`;
    throw refuse('invalid', 'mapping.invalid', path, message);
  }
}

/**
 * The expression's result for each input. A few characters of JMESPath can double a list again and
 * again, and only a process of its own can run out of memory without harm to the server.
 */
export async function evaluate(
  expression: string,
  inputs: readonly Json[],
  timeoutMs: number = mappingLimits.timeoutMs,
): Promise<readonly Json[]> {
  const answer = await evaluator.ask({
    expression,
    inputs,
    timeoutMs,
    resultLength: mappingLimits.resultLength,
  });
  if ('fault' in answer)
    throw new Refusal('invalid', 'mapping.failed', `The mapping fails on it. ${answer.fault}`);
  await cooperate(countJsonValues(answer.json));
  return parseJson(answer.json) as Json[];
}

/** Answers one question at a time. It starts on first use, and ends when it is idle or the server is gone. */
class Evaluator {
  private child?: ChildProcess;
  private queue: Promise<unknown> = Promise.resolve();
  private idle?: NodeJS.Timeout;

  ask(question: Question): Promise<Answer> {
    const answer = this.queue.then(() => this.send(question));
    this.queue = answer.catch(() => undefined);
    return answer;
  }

  private async send(question: Question): Promise<Answer> {
    clearTimeout(this.idle);
    const child = this.child?.connected ? this.child : (this.child = start());
    child.ref();
    child.channel?.ref();
    try {
      return await new Promise<Answer>((resolve, reject) => {
        child.on('message', resolve).on('error', reject);
        child.on('exit', () =>
          resolve({ fault: `It needs over ${mappingLimits.heapBytes / 2 ** 20} MB of memory.` }),
        );
        child.send(question, () => undefined);
      });
    } finally {
      child.removeAllListeners('message').removeAllListeners('exit').removeAllListeners('error');
      child.unref();
      child.channel?.unref();
      this.idle = setTimeout(() => child.connected && child.disconnect(), idleMs).unref();
    }
  }
}

const evaluator = new Evaluator();

const start = () =>
  fork(fileURLToPath(new URL('evaluator.js', import.meta.url)), {
    execArgv: [`--max-old-space-size=${mappingLimits.heapBytes / 2 ** 20}`],
    env: {},
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
