import { z } from 'zod';
import { Id, line, Problem, Timestamp, Switch } from './common.ts';
import { ConfigurationChange } from './configuration.ts';
import { Impact } from './impact.ts';

export const MOST_IMPORT_LINES = 1_000_000;

const lineCount = `must be a whole number from 1 to ${MOST_IMPORT_LINES}`;

export const ImportQuery = z.strictObject({
  dryRun: Switch,
  /** The file's name, which helps to tell its format and goes into the audit log. */
  name: line(255).optional(),
  /** Left out, it is detected. */
  format: line(32).optional(),
  /** For a spreadsheet, as `Asset=name,C=mac,Notes=none`. A column is named by its header or its letter. */
  columns: line(4000).optional(),
  /** Who keeps a MAC address or an address that two claim. The server's machines come before the file's first line. */
  duplicates: z.enum(['refuse', 'first', 'last'], 'must be refuse, first or last').default('refuse'),
  /** Import the rest, although some lines have errors. */
  skipErrors: Switch,
  /** `settings` never changes which addresses are handed out; `serve` also takes the file's modes and pools. */
  networks: z.enum(['skip', 'settings', 'serve'], 'must be skip, settings or serve').default('skip'),
  /** Also import the file's images, and the rules that hand them out. */
  entitlements: Switch,
  /** Go ahead although an installer would become some machine's default. */
  installers: Switch,
  /** That of a dry run. If the outcome would now be another, the answer is 409 and nothing changes. */
  fingerprint: Id.optional(),
  /** The most `machines`, `problems`, and `lines` of each status. Left out, only `lines` are cut, at 1000. */
  limit: z.coerce
    .number<number>(lineCount)
    .int(lineCount)
    .min(1, lineCount)
    .max(MOST_IMPORT_LINES, lineCount)
    .optional(),
});
export type ImportQuery = z.infer<typeof ImportQuery>;

export const ImportStatus = z.enum(['add', 'change', 'unchanged', 'duplicate', 'error', 'warning']);
export type ImportStatus = z.infer<typeof ImportStatus>;

export const ImportLine = z.object({
  status: ImportStatus,
  /** Null for what could not be read. */
  kind: z.enum(['machine', 'network', 'image', 'entitlement']).nullable(),
  name: z.string().nullable(),
  line: z.int().nullable(),
  /** Set where the upload holds several files. */
  file: z.string().nullable(),
  message: z.string().nullable(),
  fields: ConfigurationChange.shape.fields,
});
export type ImportLine = z.infer<typeof ImportLine>;

const FileProblem = Problem.extend({ file: z.string().optional() });

export const ImportResult = z.object({
  dryRun: z.boolean(),
  /** This, `machines` and `problems` are what `bootline inspect` gives. */
  format: z.string(),
  machines: z.array(
    z.object({ name: z.string().nullable(), macs: z.array(z.string()), address: z.string().nullable() }),
  ),
  problems: z.array(FileProblem),
  /** How much the file holds, whether or not it was asked for. */
  found: z.object({ machines: z.int(), networks: z.int(), images: z.int(), entitlements: z.int() }),
  /** A spreadsheet's columns, and the field that each was read as. */
  columns: z
    .array(
      z.object({
        letter: z.string(),
        header: z.string().nullable(),
        samples: z.array(z.string()),
        field: z.string().nullable(),
      }),
    )
    .nullable(),
  /** How many lines have each status, before `limit`. */
  counts: z.record(ImportStatus, z.int()),
  lines: z.array(ImportLine),
  /** Why it would be refused, each with the query field that settles it, if one does. */
  obstacles: z.array(
    z.object({ settledBy: z.enum(['duplicates', 'skipErrors', 'installers']).nullable(), message: z.string() }),
  ),
  fingerprint: z.string(),
  /** Null unless it is a dry run that changes something. */
  impact: Impact.nullable(),
});
export type ImportResult = z.infer<typeof ImportResult>;

export const Source = z.object({
  /** For a file, its path on the server. It is also the `source` of its machines. */
  id: z.string(),
  kind: z.string(),
  /** As last read without an error. */
  format: z.string().nullable(),
  /** `failing`: it cannot be read, so its machines stay as they were. `partial`: some entries are held back. */
  state: z.enum(['ok', 'partial', 'failing']),
  machines: z.int(),
  /** When it was last read without an error, since this server started. */
  readAt: Timestamp.nullable(),
  /** At most 100, errors first. */
  problems: z.array(FileProblem),
  problemCount: z.int(),
});
export type Source = z.infer<typeof Source>;
