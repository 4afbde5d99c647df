import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { attributeNames, ciidOf } from './estate.js';
import { changesetsOf, placeId, places, rackId, racksOf } from './question-estate.js';

const layerOrder = ['l0', 'l1', 'l2'];
const isInteger = (name: string) => name === 'cpu' || name === 'ram';
/** The `until` of a version that still holds. */
export const forever = 2 ** 31 - 1;

export type Rows = Record<string, unknown>[];

/** DuckDB in this process, with one wide, merged row for each version of a host. */
export class DuckDb {
  private constructor(private readonly connection: DuckDBConnection) {}

  /** A file that has the estate already is taken as it is. All tables end up in memory. */
  static async open(hosts: number, file: string): Promise<DuckDb> {
    const instance = await DuckDBInstance.create(':memory:', {
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
    });
    const duck = new DuckDb(await instance.connect());
    await duck.rows(`attach '${file.replaceAll("'", "''")}' as kept`);
    const tables = await duck.rows("from duckdb_tables() where database_name = 'kept'");
    if (tables.length === 0) await duck.load(hosts);
    await duck.rows(`copy from database ${tables.length ? 'kept to memory' : 'memory to kept'}`);
    await duck.rows('detach kept');
    return duck;
  }

  /** With numbers for big integers, which all answers here fit. */
  async rows(sql: string): Promise<Rows> {
    const rows: Rows = (await this.connection.runAndReadAll(sql)).getRowObjectsJS();
    for (const row of rows)
      for (const [key, value] of Object.entries(row))
        if (typeof value === 'bigint') row[key] = Number(value);
    return rows;
  }

  close(): void {
    this.connection.closeSync();
  }

  private async load(hosts: number): Promise<void> {
    const columns = attributeNames.map((name) => `${name} ${isInteger(name) ? 'int' : 'text'}`);
    await this.rows(`create table merged (ciid text, ${columns.join()}, rack text, since int)`);
    await this.appendVersions(hosts);
    await this.rows(`create table host_past as select *,
      case state when 'ok' then 'ok' when 'warning' then 'warning' else 'critical' end health,
      hostname || '.' || env || '.example' fqdn,
      lead(since, 1, ${forever}) over (partition by ciid order by since) "until"
      from merged order by since`);
    await this.rows('drop table merged');
    await this.rows(`create table host as from host_past where "until" = ${forever}`);
    const values = (count: number, row: (n: number) => string[]) =>
      Array.from({ length: count }, (_, n) => `('${row(n).join("','")}')`).join();
    const racks = values(racksOf(hosts), (n) => [rackId(n), `rack-${n}`, placeId(n % places)]);
    await this.rows(`create table rack as from (values ${racks}) t(ciid, rack_id, place)`);
    const cities = values(places, (n) => [placeId(n), `city-${n}`]);
    await this.rows(`create table place as from (values ${cities}) t(ciid, city)`);
  }

  /** A host is in its rack from its first version on, as no question looks further back. */
  private async appendVersions(hosts: number): Promise<void> {
    const appender = await this.connection.createAppender('merged');
    const numbers = new Map(Array.from({ length: hosts }, (_, host) => [ciidOf(host), host]));
    const racks = Array.from({ length: racksOf(hosts) }, (_, rack) => rackId(rack));
    const cells = attributeNames.map(() => ({
      values: new Array<string | number>(hosts).fill(''),
      layers: new Uint8Array(hosts).fill(layerOrder.length),
    }));
    let position = 1;
    for (const { facts } of changesetsOf(hosts)) {
      position++;
      const changed = new Set<string>();
      for (const { layer, ci, name, value } of facts) {
        const [host = 0, rank] = [numbers.get(ci), layerOrder.indexOf(layer)];
        const cell = cells[attributeNames.indexOf(name)];
        if (!cell || rank > (cell.layers[host] ?? 0)) continue;
        if (cell.values[host] !== value) changed.add(ci);
        [cell.values[host], cell.layers[host]] = [value, rank];
      }
      for (const ci of changed) {
        const host = numbers.get(ci) ?? 0;
        appender.appendVarchar(ci);
        for (const { values } of cells) {
          const value = values[host] ?? '';
          if (typeof value === 'number') appender.appendInteger(value);
          else appender.appendVarchar(value);
        }
        appender.appendVarchar(racks[host % racks.length] ?? '');
        appender.appendInteger(position);
        appender.endRow();
      }
    }
    appender.closeSync();
  }
}
