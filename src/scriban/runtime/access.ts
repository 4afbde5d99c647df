import { cite, fail } from '../errors.js';
import { dateMember } from '../formats/calendar.js';
import { timeSpanMember } from '../formats/timespan.js';
import { sizeOf } from './collections.js';
import { toInt } from './numbers.js';
import { type Run, type Scope, checkItemCount } from './run.js';
import { toText } from './text.js';
import {
  EMPTY,
  MISSING,
  PlainObject,
  ScriptArray,
  ScriptDate,
  ScriptObject,
  ScriptRange,
  TimeSpan,
  type Value,
  kindOf,
} from './values.js';

export function getMember(run: Run, target: Value, name: string): Value {
  if (target instanceof ScriptObject) {
    return target.get(name, run) ?? (target === EMPTY ? EMPTY : null);
  }
  if (target === MISSING) return MISSING;
  if (target === null) fail(`Cannot read ${cite(name)} of null. Write \`?.\` if it may be null.`);
  if (target instanceof ScriptDate) return dateMember(target, name);
  if (target instanceof TimeSpan) return timeSpanMember(target, name);
  if (name === 'size') return sizeOf(run, target) ?? null;
  return target instanceof ScriptArray ? (target.properties?.get(name, run) ?? null) : null;
}

export function setMember(run: Run, target: Value, name: string, value: Value): void {
  if (target instanceof ScriptObject) target.set(name, value, run);
  else if (target instanceof ScriptArray) {
    (target.properties ??= new PlainObject()).set(name, value, run);
  } else fail(`Cannot set ${cite(name)} on ${kindOf(target)}.`);
}

/** A member's name that was computed. Looking it up reads all of it. */
export function toKey(run: Run, value: Value): string {
  const key = toText(run, value);
  run.spend(key.length >> 5);
  return key;
}

export function getIndex(run: Run, target: Value, index: Value): Value {
  if (target === MISSING || index === MISSING) return MISSING;
  if (target === null) fail('Cannot take an element of null.');
  if (index === null) fail('An index cannot be null.');
  if (target instanceof ScriptObject || typeof index === 'string') {
    return getMember(run, target, toKey(run, index));
  }
  if (target instanceof ScriptArray) return target.items.at(toInt(index)) ?? null;
  if (typeof target !== 'string' && !(target instanceof ScriptRange)) {
    return fail(`Cannot take an element of ${kindOf(target)}.`);
  }
  if (typeof target === 'string') run.spend(target.length >> 8);
  const position = fromEither(toInt(index), target.length);
  return position >= 0 && position < target.length ? (target.at(position) ?? null) : null;
}

export function setIndex(run: Run, target: Value, index: Value, value: Value): void {
  if (index === null) fail('An index cannot be null.');
  if (!(target instanceof ScriptArray) || typeof index === 'string') {
    return setMember(run, target, toKey(run, index), value);
  }
  const { items } = target;
  const position = fromEither(toInt(index), items.length);
  if (position < 0) fail('The index lies before the start of the array.');
  checkItemCount(position + 1);
  run.spendOnItems(Math.max(0, position - items.length));
  while (items.length < position) items.push(null);
  items[position] = value;
}

/** A negative index counts from the end. */
export function fromEither(index: number, length: number): number {
  return index < 0 ? index + length : index;
}

/** The value that the template itself gave to a name, if any. */
export function lookUp(run: Run, name: string): Value | undefined {
  let hops = 0;
  for (let scope = run.scope; scope; scope = scope.outer) {
    if (++hops % 8 === 0) run.spend(1);
    const value = scope.name === name ? scope.value : scope.members?.get(name, run);
    if (value !== undefined && (value !== MISSING || isOwn(scope))) return value;
  }
  return undefined;
}

/** A host's object answers every name with MISSING, which must not hide the outer scopes. */
const isOwn = (scope: Scope) => !scope.members || scope.members instanceof PlainObject;

/** The object that `this` names, and that assignments go to. */
export function innermostObject(run: Run): ScriptObject {
  let scope: Scope | undefined = run.currentScope();
  while (scope && !scope.members) scope = scope.outer;
  return scope?.members ?? EMPTY;
}

export function setGlobal(run: Run, name: string, value: Value): void {
  for (let scope: Scope | undefined = run.currentScope(); scope; scope = scope.outer) {
    if (scope.members) return scope.members.set(name, value, run);
    if (scope.name !== name) continue;
    scope.value = value;
    return;
  }
}

export function localsOf(run: Run): PlainObject {
  return (run.currentFrame().locals ??= new PlainObject());
}
