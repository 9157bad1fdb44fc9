import type { z } from 'zod';
import { isStorable } from '../common/storable.ts';
import { type FieldError, invalidFields } from './problem.ts';

const MAX_DEPTH = 32;

/** Checks part of a request against its schema, and refuses it with the name of each field at fault. */
export function check(schema: z.ZodType | undefined, value: unknown): unknown {
  const result = schema?.safeParse(value, {
    error: (issue) => (issue.input === undefined ? 'is required' : undefined),
  });
  if (!result) return undefined;
  const errors = result.success ? unstorableIn(result.data, []) : result.error.issues.flatMap(errorsOf);
  if (errors.length > 0) throw invalidFields(errors);
  return result.data;
}

const nameOf = (path: PropertyKey[]): string => path.join('.') || 'body';

function errorsOf(issue: z.core.$ZodIssue): FieldError[] {
  return issue.code === 'unrecognized_keys'
    ? issue.keys.map((key) => ({ field: nameOf([...issue.path, key]), message: 'is not a known field' }))
    : [{ field: nameOf(issue.path), message: issue.message }];
}

/** What PostgreSQL would refuse, whichever schema let it through. */
function unstorableIn(value: unknown, path: string[]): FieldError[] {
  const fault = (message: string): FieldError[] => [{ field: nameOf(path), message }];
  if (typeof value === 'string') {
    return isStorable(value) ? [] : fault('must not hold a NUL byte or half of a surrogate pair');
  }
  if (value === null || typeof value !== 'object') return [];
  if (path.length > MAX_DEPTH) return fault(`is nested more than ${MAX_DEPTH} deep`);
  return Object.entries(value).flatMap(([key, item]) => unstorableIn(isStorable(key) ? item : key, [...path, key]));
}
