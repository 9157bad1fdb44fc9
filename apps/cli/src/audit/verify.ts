import { Failure } from '../errors.ts';
import { printJson, printLines } from '../output.ts';
import { withServer } from '../remote/connection.ts';
import type { VerifyFlags } from './command.ts';

/** The server reads the whole log before it answers. */
const TIMEOUT_MS = 3_600_000;

export async function verify(flags: VerifyFlags): Promise<void> {
  const verdict = await withServer(flags, (api) =>
    api('GET /audit/verify', { query: { head: flags.head }, signal: AbortSignal.timeout(TIMEOUT_MS) }),
  );
  const { fault, entries, head, earlierHeadId } = verdict;
  if (flags.json) printJson(verdict);
  if (fault) throw new Failure(`The audit log is not intact. ${fault.message}`);
  if (flags.json) return;
  if (!head) return printLines('The audit log is empty.');
  printLines(
    `The audit log is intact: ${entries} ${entries === 1 ? 'entry' : 'entries'}.`,
    ...(earlierHeadId ? [`The earlier head is entry ${earlierHeadId}.`] : []),
    `Head: ${head}`,
    'Keep the head away from the server, and give it as --head next time.',
  );
}
