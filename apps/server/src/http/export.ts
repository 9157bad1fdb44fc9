import { Readable } from 'node:stream';
import type { ExportFormat, Page } from '@bootline/contract';
import { StreamableFile } from '@nestjs/common';
import { stringify } from 'csv-stringify/sync';
import type { Request } from 'express';
import { logFault } from '../common/log.ts';

/** Each read is one short query, so other work gets the database in between. */
const ROWS_PER_READ = 500;

type Cell = string | number | boolean | null | undefined;

export interface Export<Item> {
  /** The file's name, before its date and extension. */
  name: string;
  format: ExportFormat;
  read(page: { limit: number; cursor: string | undefined }): Promise<Page<Item>>;
  /** The headings of the CSV file. JSON holds the items as they are. */
  columns: Record<string, (item: Item) => Cell>;
}

/** A whole list as a file. A page is read only when the client has taken the one before, and none once it has left. */
export async function exportList<Item>(request: Request, source: Export<Item>): Promise<StreamableFile> {
  const { name, format, columns } = source;
  // Read now, so that a failure can still be answered with a status.
  const pages = pagesAfter(await source.read({ limit: ROWS_PER_READ, cursor: undefined }), source);
  const text = format === 'csv' ? asCsv(pages, columns) : asJson(pages);
  const stream = Readable.from(text, { objectMode: false });
  if (request.socket.destroyed) stream.destroy();
  request.res?.once('close', () => stream.destroy());
  return new StreamableFile(stream, {
    type: `${format === 'csv' ? 'text/csv' : 'application/json'}; charset=utf-8`,
    disposition: `attachment; filename="${name}-${new Date().toISOString().slice(0, 10)}.${format}"`,
  }).setErrorHandler((error) => {
    logFault(`Exporting ${name}`, error);
    // Nest would end the response, and half a file would pass for a whole one.
    request.res?.destroy();
  });
}

async function* pagesAfter<Item>(page: Page<Item>, source: Export<Item>): AsyncGenerator<Item[]> {
  yield page.items;
  while (page.next !== null) {
    page = await source.read({ limit: ROWS_PER_READ, cursor: page.next });
    yield page.items;
  }
}

async function* asCsv<Item>(pages: AsyncIterable<Item[]>, columns: Export<Item>['columns']): AsyncGenerator<string> {
  const options = {
    record_delimiter: 'windows',
    escape_formulas: true,
    // Where the list separator is a semicolon, a spreadsheet would begin a new cell there, perhaps with a formula.
    quoted_match: /[;\t\r\n]/,
    cast: { boolean: String, string: (text: string) => text.replace(/(?<=[;\t\r\n]|^ +)(?=[=+\-@])/g, "'") },
  } as const;
  // Without the byte order mark, Excel does not read UTF-8.
  yield stringify([Object.keys(columns)], { ...options, bom: true });
  const cells = Object.values(columns);
  for await (const items of pages) {
    const rows = items.map((item) => cells.map((cell) => cell(item)));
    yield stringify(rows, options);
  }
}

async function* asJson(pages: AsyncIterable<unknown[]>): AsyncGenerator<string> {
  let written = 0;
  yield '[';
  for await (const items of pages) {
    yield items.map((item) => `${written++ === 0 ? '' : ','}\n${JSON.stringify(item)}`).join('');
  }
  yield '\n]\n';
}
