import type { ImportQuery } from '@bootline/contract';
import { type ColumnMapping, HOST_FILE_FORMATS, parseColumnMapping } from '@bootline/importers';
import { invalidField } from '../http/problem.ts';
import type { ReadJob } from './read-in-thread.ts';

export function readOptionsOf({ name, format: given, columns }: ImportQuery): ReadJob['options'] {
  const format = HOST_FILE_FORMATS.find((each) => each === given);
  if (given !== undefined && !format)
    throw invalidField('format', `must be one of ${HOST_FILE_FORMATS.join(', ')}; or leave it out, and it is detected`);
  return { name, format, columns: columns === undefined ? undefined : mappingOf(columns) };
}

function mappingOf(text: string): ColumnMapping {
  try {
    // Only a comma after a field ends a pair, since a header may hold one.
    return parseColumnMapping(text.split(/(?<==\s*\w+\s*),/));
  } catch (error) {
    throw error instanceof RangeError ? invalidField('columns', error.message.replace(/\.$/, '')) : error;
  }
}
