import { type RunningServer, startServer, StartupError } from '@bootline/server';
import { Failure } from '../errors.ts';
import { printBanner } from './banner.ts';
import type { ServeFlags } from './flags.ts';
import { settingsFrom } from './settings.ts';

const STOP_LIMIT_MS = 9500;

/** Runs until a signal, or until the server can no longer work. */
export async function serve(flags: ServeFlags): Promise<void> {
  const settings = await settingsFrom(flags, process.env);
  let end: (fault?: Error) => void = () => undefined;
  const ending = new Promise<Error | undefined>((resolve) => (end = resolve));
  // These stay installed: npm passes on a Ctrl-C that the terminal has already sent us.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => end());
  // A closed log pipe is no reason to stop booting machines.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  void ending.then(() => {
    setTimeout(() => {
      process.stderr.write(
        'error: Stopping took too long. Events that are still in the spool are stored at the next start.\n',
      );
      process.exit(1);
    }, STOP_LIMIT_MS).unref();
  });

  let server: RunningServer;
  try {
    server = await startServer(settings, end);
  } catch (error) {
    throw error instanceof StartupError ? new Failure(error.message) : error;
  }
  printBanner(server, settings);

  const fault = await ending;
  await server.stop();
  if (fault) throw new Failure(fault.message);
}
