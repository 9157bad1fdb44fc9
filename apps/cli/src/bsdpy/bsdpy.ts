import type { RunningServer } from '@bootline/server';
import { printNotes } from '../output.ts';
import { serve } from '../serve/serve.ts';
import type { BsdpyFlags } from './command.ts';
import { translate } from './translate.ts';

export async function bsdpy(given: BsdpyFlags): Promise<void> {
  const { flags, notes } = translate(given, process.env);
  printNotes(...notes.map((note) => `note: ${note}`));
  let server: RunningServer | undefined;
  // BSDPy's users send this after a change. Listening from the start also keeps Node from opening its debugger on it.
  process.on('SIGUSR1', () => server?.refresh());
  await serve(flags, (started) => (server = started));
}
