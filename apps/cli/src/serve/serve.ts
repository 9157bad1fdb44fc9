import { type RunningServer, startServer, StartupError } from '@bootline/server';
import { awaitEnding } from '../ending.ts';
import { Failure } from '../errors.ts';
import { printBanner } from './banner.ts';
import type { ServeFlags } from './flags.ts';
import { settingsFrom } from './settings.ts';

/** Runs until a signal, or until the server can no longer work. */
export async function serve(flags: ServeFlags): Promise<void> {
  const settings = await settingsFrom(flags, process.env);
  const { ended, end } = awaitEnding();
  let server: RunningServer;
  try {
    server = await startServer(settings, end);
  } catch (error) {
    throw error instanceof StartupError ? new Failure(error.message) : error;
  }
  printBanner(server, settings);

  const fault = await ended;
  await server.stop();
  if (fault) throw new Failure(fault.message);
}
