import type { ReactNode } from "react";
import { visible } from "../data/wording.ts";

export interface Column<Row> {
  title: string;
  cell(row: Row): ReactNode;
  /** `main` takes the room that is left, and cuts its text to fit. */
  look?: "main" | "name" | "number" | "dim" | "actions";
}

export interface TableProps<Row> {
  rows: Row[];
  columns: Column<NoInfer<Row>>[];
  keyOf(row: Row): string;
  /** Where a click anywhere on the row leads. */
  hrefOf?(row: Row): string | undefined;
  selected?: string | undefined;
  empty: ReactNode;
}

export function Table<Row>({ rows, columns, keyOf, hrefOf, selected, empty }: TableProps<Row>) {
  if (rows.length === 0) return empty;
  return (
    <div className="table">
      <table>
        <thead>
          <tr>
            {columns.map(({ title, look }) => (
              <th key={title} className={look}>
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => {
            const [key, link] = [keyOf(row), hrefOf?.(row)];
            return (
              <tr key={key} className={key === selected ? "selected" : undefined}>
                {columns.map(({ title, cell, look }, i) => {
                  const value = cell(row);
                  const content = typeof value === "string" ? visible(value) : value;
                  return (
                    <td key={title} className={look}>
                      {i === 0 && link ? (
                        <a href={link} className="row-link" data-row>
                          {content}
                        </a>
                      ) : (
                        content
                      )}
                    </td>
                  );
                })}
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
