import { type RunningServer, startServer } from '@bootline/server';
import { awaitEnding } from '../ending.ts';
import { printLines } from '../output.ts';
import { asFailure } from '../server-failure.ts';
import { printBanner } from './banner.ts';
import type { ServeFlags } from './flags.ts';
import { settingsFrom } from './settings.ts';
import { withSmeeVariables } from './smee-variables.ts';

const LINGER_MS = 250;
/** After the transfers, for storing their events and closing the database. */
const CLOSING_MS = 4500;

/** Runs until a signal. */
export async function serve(flags: ServeFlags, onReady?: (server: RunningServer) => void): Promise<void> {
  const settings =
    flags.pybootd === undefined
      ? await settingsFrom(flags, process.env)
      : await (await import('../pybootd/pybootd.ts')).pybootdSettingsFrom(flags.pybootd, flags);
  const { ended } = awaitEnding(settings.graceMs + CLOSING_MS);
  const server = await startServer(settings).catch(asFailure);
  onReady?.(server);
  printBanner(server, settings);
  void server.whenReady?.then((ready) => printBanner(ready, settings));
  const { unused } = withSmeeVariables(flags, process.env);
  if (unused.length > 0) printLines(`These variables of Smee's have no effect here: ${unused.join(', ')}.`);

  await ended;
  await server.stop();
  // A request to a collector that never answers cannot be called off, and would keep the process alive.
  setTimeout(() => process.exit(), LINGER_MS).unref();
}
