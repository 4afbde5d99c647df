import type { ComponentChildren } from 'preact';

interface DataTableProps {
  readonly headings: readonly string[];
  readonly children: ComponentChildren;
}

export function DataTable({ headings, children }: DataTableProps) {
  return (
    <table class="data-table">
      <thead>
        <tr>{headings.map((heading) => (heading ? <th scope="col">{heading}</th> : <td />))}</tr>
      </thead>
      <tbody>{children}</tbody>
    </table>
  );
}

/** The last cell of a row, with its buttons. */
export const Actions = ({ children }: { children: ComponentChildren }) => (
  <td class="actions">
    <div class="row">{children}</div>
  </td>
);
