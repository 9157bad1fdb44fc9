const STOP_LIMIT_MS = 9500;

export interface Ending {
  /** Resolves on SIGINT or SIGTERM, or with the fault that `end` was given. */
  ended: Promise<Error | undefined>;
  end(fault?: Error): void;
}

/** For a command that runs until it is told to stop, and must then be gone within `limitMs`. */
export function awaitEnding(limitMs = STOP_LIMIT_MS): Ending {
  let end: Ending['end'] = () => undefined;
  const ended = new Promise<Error | undefined>((resolve) => (end = resolve));
  // These stay installed: npm passes on a Ctrl-C that the terminal has already sent us.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => end());
  // A closed log pipe is no reason to stop booting machines.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  void ended.then(() => {
    setTimeout(() => {
      process.stderr.write('error: Stopping took too long, and was cut short.\n');
      process.exit(1);
    }, limitMs).unref();
  });
  return { ended, end };
}
