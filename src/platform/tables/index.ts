export type { ValueRow, ValueRows } from './chunks.js';
export { ColumnReader, type ColumnReport } from './column-reader.js';
export type { TableOptions } from './options.js';
export { readTable } from './read-table.js';
export type { Column, KnownColumn, Row, Table, TableFormat, TableReport } from './table.js';
export { type WriteOptions, mediaTypes, writeTable } from './write-table.js';
export { tableLimits } from './table.js';
