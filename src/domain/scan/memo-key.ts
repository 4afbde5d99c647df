/** Names a function of a lens and a row. The same key must always name the same function. */
export interface MemoKey {
  readonly kind: 'attribute' | 'field' | 'trait' | 'generator';
  readonly id: string | number;
}
