import type { z } from 'zod';
import type { Role } from '../auth.ts';

export interface RouteDefinition {
  summary: string;
  /** The weakest role that may call it. */
  role: Role | 'anyone';
  params?: z.ZodObject;
  query?: z.ZodObject;
  body?: z.ZodType;
  /** The body is a file's own bytes, not JSON. */
  upload?: true;
  /** Absent when the answer has no content. */
  response?: z.ZodType;
  /** The answer is a file of one of these media types, which the handler streams. */
  download?: readonly string[];
  /** It answers 201, and takes an `Idempotency-Key`. */
  creates?: true;
  /** Though not a GET, it changes nothing, so it leaves no audit entry. Every other must reach ChangesService. */
  readOnly?: true;
  /** With `?dryRun=true` it changes nothing, and answers with the change's `Impact`. */
  previews?: true;
}

export type RouteTable = Record<string, RouteDefinition>;
