import { STATUS_CODES } from 'node:http';
import type { ProblemDocument } from '@bootline/contract';

export interface FieldError {
  field: string;
  message: string;
}

const MAX_REPORTED_FIELDS = 20;

/** A refusal that the caller can act on. Its message becomes the problem document's `detail`. */
export class Problem extends Error {
  readonly type: string = 'about:blank';

  constructor(
    readonly status: number,
    detail: string,
    readonly errors?: FieldError[],
  ) {
    super(detail);
  }
}

export function toDocument({ type, status, message, errors }: Problem): ProblemDocument {
  return { type, title: STATUS_CODES[status] ?? 'Error', status, detail: message, errors };
}

export function invalidFields(all: FieldError[]): Problem {
  const errors = all.slice(0, MAX_REPORTED_FIELDS);
  return new Problem(400, `${errors.map(({ field, message }) => `${field}: ${message}`).join('; ')}.`, errors);
}

export function invalidField(field: string, message: string): Problem {
  return invalidFields([{ field, message }]);
}

export function found<Row>(row: Row | null, what: string, id: string): Row {
  if (row === null) throw new Problem(404, `There is no ${what} with the id "${id}". It may have been removed.`);
  return row;
}
