import { Problem } from '../http/problem.ts';
import { splitAdvice } from '../readiness/finding.ts';

/** The store failed, or lacks a file. The message gives the cause in one sentence, and then the fix. */
export class StoreError extends Problem {
  constructor(message: string) {
    super(503, message);
  }

  get advice(): { message: string; fix: string | null } {
    return splitAdvice(this.message);
  }
}

interface SdkFault extends NodeJS.ErrnoException {
  $metadata?: { httpStatusCode?: number };
}

export const statusOf = (error: unknown): number | undefined => (error as SdkFault).$metadata?.httpStatusCode;

export function explainStoreFault(url: string, error: unknown): StoreError {
  if (error instanceof StoreError) return error;
  const { name, code } = error as SdkFault;
  const status = statusOf(error);
  const fault = (what: string, fix: string): StoreError => new StoreError(`The object store ${url} ${what}. ${fix}`);
  if (name === 'NoSuchBucket') return fault('has no such bucket', 'Create the bucket, or correct --store.');
  if (name === 'RequestTimeTooSkewed') return fault("has another time than this node's", 'Set both clocks.');
  if (status === 401 || status === 403) {
    const fix = 'Check --store-access-key, its secret and --store-region, and let it list, read, write and delete.';
    return fault(`refused the key (${name})`, fix);
  }
  if (status !== undefined && status >= 300)
    return fault(`answered ${status} (${name})`, "Check --store and --store-region, and the store's own log.");
  const why = code ?? (/Timeout|Abort/.test(name) ? 'no answer in time' : name);
  return fault(`cannot be reached (${why})`, 'Bring the store back, or correct --store.');
}
