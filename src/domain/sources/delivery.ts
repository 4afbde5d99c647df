import { canonicalJson, isRecord } from '../json.js';
import { requireWithin } from '../limits.js';
import { ensure } from '../maps.js';
import { Refusal } from '../refusal.js';
import { type Work, forEach } from '../work.js';
import type { Warning } from '../writes/draft.js';
import { type Identity, compare } from './identity.js';
import { keyText } from './indexes.js';
import type { Finding, Notice } from './reader.js';
import { type CheckedRecord, checkRecord, combined, recordLimits } from './records.js';

/** @limit Sources | Warnings of readers listed in a run's answer */
const noticesListed = 200;

const isNotice = (finding: Finding): finding is Notice => isRecord(finding) && 'notice' in finding;

/** The records of all the files of one run. */
export class Delivery {
  readonly records: CheckedRecord[] = [];
  skipped = 0;
  private hasGaps = false;
  private readonly notices: Warning[] = [];
  private unlisted = 0;
  private readonly known = new Map<string, CheckedRecord>();
  private readonly placeOfUuid = new Map<string, number>();

  constructor(readonly identity: Identity) {}

  /** False if anything may be missing. No record at all, with a warning, is more likely a wrong file than an empty estate. */
  get isComplete(): boolean {
    return !this.hasGaps && (this.records.length > 0 || this.notices.length === 0);
  }

  get warnings(): Warning[] {
    const message = `${this.unlisted} more warnings of the files are not listed.`;
    return this.unlisted ? [...this.notices, { code: 'warnings.cut', message }] : this.notices;
  }

  *take(file: string, findings: Iterable<Finding>): Work<void> {
    let number = 0;
    yield* forEach(findings, (finding) => {
      if (isNotice(finding)) return this.note(file, finding);
      requireWithin(this.records.length + 1, recordLimits.records, 'records in a run');
      number++;
      try {
        const record = checkRecord(finding, file, this.identity);
        if (!this.isRepeat(record) && !this.completes(record)) this.records.push(record);
      } catch (error) {
        const cause = error instanceof Refusal ? error.message : 'It is not shaped as a record.';
        this.note(file, { notice: 'skipped', message: `Record ${number} was skipped. ${cause}` });
      }
    });
  }

  note(file: string, { notice, message }: Notice): void {
    if (notice === 'skipped') this.skipped++;
    if (notice !== 'warning') this.hasGaps = true;
    if (this.notices.length >= noticesListed) return void this.unlisted++;
    const text = `${file && `${file.slice(0, 200)}: `}${message.slice(0, 500)}`;
    this.notices.push({ code: `source.${notice}`, message: text });
  }

  /** A hypervisor's word on a guest is partial, and joins the guest's own record, which wins. */
  private completes(record: CheckedRecord): boolean {
    const uuid = record.ranked[this.identity.kinds.findIndex(({ name }) => name === 'uuid')]?.[0];
    if (uuid === undefined) return false;
    const place = ensure(this.placeOfUuid, uuid, () => this.records.length);
    const first = this.records[place];
    if (!first || first.partial === record.partial) return false;
    if (!compare(first.ranked, record.ranked)?.agrees) return false;
    const both = first.partial ? [record, first] : [first, record];
    this.records[place] = { ...combined(both), partial: false };
    return true;
  }

  /**
   * One thing that is given twice, as a rack is with each of its devices, or a host under two
   * inventory names. Equal names and addresses are not enough: an image gives those to its clones.
   */
  private isRepeat(record: CheckedRecord): boolean {
    const { key, ranked } = record;
    const rank = ranked.findIndex((values) => values.length > 0);
    const { name, isReused = true } = this.identity.kinds[rank] ?? {};
    if (key === undefined && (isReused || name === 'mac')) return false;
    const text = key === undefined ? `${rank} ${ranked[rank]?.[0]}` : keyText(record);
    const first = this.known.get(text);
    if (!first) this.known.set(text, record);
    return first !== undefined && canonicalJson(first.ranked) === canonicalJson(ranked);
  }
}
