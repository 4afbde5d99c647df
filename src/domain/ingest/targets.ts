import { randomUUID } from 'node:crypto';
import type { Lens } from '../layers/lens.js';
import { ensure } from '../maps.js';
import { Violations, quote, refuse } from '../refusal.js';
import type { Entry } from '../values/value.js';
import type { Work } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { warnIfInactive } from '../writes/inactive.js';
import type { Candidate } from './document.js';
import { identityOf } from './identity.js';
import { Matcher } from './matcher.js';
import { FreeMatches, areSeveral, firstOf } from './matches.js';

/** A CI that candidates went to, with the attributes that they give it. */
export interface Target {
  readonly ciid: string;
  /** The index of the first of them. */
  readonly index: number;
  names: readonly string[];
  entries: readonly Entry[];
}

/** What became of the candidates. */
export interface CandidateCounts {
  created: number;
  matched: number;
  merged: number;
  dropped: number;
}

/** Gives each candidate its CI, in order, as its id method and its handling fields say. */
export class Targets {
  readonly byCiid = new Map<string, Target>();
  /** Null for a candidate that was dropped. */
  readonly byTempId = new Map<string, Target | null>();
  readonly counts: CandidateCounts = { created: 0, matched: 0, merged: 0, dropped: 0 };
  private readonly free = new FreeMatches(this.byCiid);
  private readonly merged = new Map<
    Target,
    { held: Set<string>; names: string[]; entries: Entry[] }
  >();
  private readonly firstWithIdentity = new Map<string, number>();
  private readonly matcher: Matcher;

  constructor(
    private readonly draft: Draft,
    lens: Lens,
    private readonly candidates: readonly Candidate[],
  ) {
    this.matcher = new Matcher(lens, (tempId) => this.byTempId.get(tempId)?.ciid);
  }

  *assign(): Work<void> {
    const violations = new Violations();
    for (let index = 0; index < this.candidates.length; index++) {
      const candidate = this.candidates[index] as Candidate;
      if (this.byTempId.has(candidate.tempId)) {
        const fate = 'is dropped: an earlier candidate has the same tempID';
        if (warns(candidate.onSameTempId)) this.warn(index, 'same-temp-id', fate);
        this.drop();
      } else {
        try {
          this.byTempId.set(candidate.tempId, yield* this.targetFor(candidate, index));
        } catch (error) {
          violations.absorb(`cis[${index}]`, error);
        }
      }
      if (index % 32 === 0) yield;
    }
    violations.refuseIfAny();
  }

  private *targetFor(candidate: Candidate, index: number): Work<Target | null> {
    const matches = yield* this.matcher.find(candidate.method, candidate);
    const first = firstOf(matches);
    if (first === undefined) {
      const target = this.withoutMatch(candidate, index);
      if (target && candidate.onSameTarget !== 'Evade') this.warnIfShared(candidate, index);
      return target;
    }
    if (areSeveral(matches, first)) {
      this.warn(index, 'several-matches', `matches several CIs, of which ${first} is the first`);
    }
    const earlier = this.byCiid.get(first);
    if (!earlier) return this.take(first, candidate, index, 'matched');

    const handling = candidate.onSameTarget;
    if (handling === 'Merge') return this.merge(earlier, candidate);
    const clash = `matches the CI ${first}, which ${this.describe(earlier.index)} has taken`;
    if (handling === 'Error') {
      const mend = 'Tell them apart, or set sameTargetCIHandling.';
      const message = `The candidate ${quote(candidate.tempId)} ${clash}. ${mend}`;
      throw refuse('invalid', 'ingest.same-target', 'idMethod', message);
    }
    const drops = handling.startsWith('Drop');
    const fate = `${clash}, and ${drops ? 'is dropped' : 'evades it'}`;
    if (warns(handling)) this.warn(index, 'same-target', fate);
    if (drops) return this.drop();
    const free = this.free.firstOf(matches);
    if (free === undefined) return this.withoutMatch(candidate, index);
    return this.take(free, candidate, index, 'matched');
  }

  private withoutMatch(candidate: Candidate, index: number): Target | null {
    const handling = candidate.onNoTarget;
    const drops = handling.startsWith('Drop');
    if (warns(handling)) {
      this.warn(index, 'no-match', `matches no CI, and ${drops ? 'is dropped' : 'gets a new one'}`);
    }
    // A fresh UUID is a rope of some twenty pieces. Changing its case makes it one flat string.
    return drops ? this.drop() : this.take(randomUUID().toLowerCase(), candidate, index, 'created');
  }

  /** Each gets a new CI now, but the next ingest finds the same one for all of them. */
  private warnIfShared(candidate: Candidate, index: number): void {
    const identity = identityOf(candidate.method, candidate);
    if (identity.length === 0) return;
    const earlier = ensure(this.firstWithIdentity, JSON.stringify(identity), () => index);
    if (earlier === index) return;
    const values = identity.map(([name, text]) => `${quote(name)} = ${quote(text)}`).join(', ');
    const fate = `shares its identity, ${values}, with ${this.describe(earlier)}. Each gets a CI now, but the next ingest cannot tell them apart. Identify them by something else`;
    this.warn(index, 'shared-identity', fate);
  }

  private take(
    ciid: string,
    { names, entries }: Candidate,
    index: number,
    how: 'created' | 'matched',
  ) {
    const target: Target = { ciid, index, names, entries };
    this.byCiid.set(ciid, target);
    this.counts[how]++;
    if (how === 'matched') warnIfInactive(this.draft, ciid);
    return target;
  }

  /** Adds to copies, because the document is read again if the write is decided again. */
  private merge(target: Target, { names, entries }: Candidate): Target {
    const own = ensure(this.merged, target, () => ({
      held: new Set(target.names),
      names: [...target.names],
      entries: [...target.entries],
    }));
    names.forEach((name, at) => {
      if (own.held.has(name)) return;
      own.held.add(name);
      own.names.push(name);
      own.entries.push(entries[at] as Entry);
    });
    [target.names, target.entries] = [own.names, own.entries];
    this.counts.merged++;
    return target;
  }

  private drop(): null {
    this.counts.dropped++;
    return null;
  }

  private describe(index: number): string {
    return `${quote(this.candidates[index]?.tempId ?? '')} (cis[${index}])`;
  }

  private warn(index: number, code: string, fate: string): void {
    this.draft.warn({
      code: `ingest.${code}`,
      message: `The candidate ${this.describe(index)} ${fate}.`,
      path: `cis[${index}]`,
      tempID: this.candidates[index]?.tempId,
    });
  }
}

const warns = (handling: string) => handling.endsWith('AndWarn');
