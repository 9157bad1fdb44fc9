import { z } from 'zod';

const moment = 'must be a date or a time with its zone, such as 2026-03-01 or 2026-03-01T09:30:00Z';
/** A date alone is its midnight in UTC. */
export const Moment = z
  .union([z.iso.datetime({ offset: true, error: moment }), z.iso.date(moment)], moment)
  .refine((text) => text >= '1970' && text < '9999', 'must be in the years 1970 to 9998');

export const inOrder = ({ since, until }: { since?: string; until?: string }): boolean =>
  !(Date.parse(since ?? '') > Date.parse(until ?? ''));
export const OUT_OF_ORDER = { path: ['until'], message: 'must not be earlier than "since"' };

export const ExportFormat = z.enum(['csv', 'json']);
export type ExportFormat = z.infer<typeof ExportFormat>;
