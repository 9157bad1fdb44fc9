const STOP_LIMIT_MS = 9500;
/** npm passes on a Ctrl-C that the terminal has already sent us, and that is no second signal. */
const ECHO_MS = 500;

export interface Ending {
  /** Resolves on SIGINT or SIGTERM, or with the fault that `end` was given. */
  ended: Promise<Error | undefined>;
  end(fault?: Error): void;
}

/** For a command that runs until it is told to stop, and must then be gone within `limitMs`, or at once if told again. */
export function awaitEnding(limitMs = STOP_LIMIT_MS): Ending {
  let end: Ending['end'] = () => undefined;
  const ended = new Promise<Error | undefined>((resolve) => (end = resolve));
  let firstAt: number | undefined;
  const onSignal = (): void => {
    firstAt ??= performance.now();
    if (performance.now() - firstAt < ECHO_MS) return end();
    process.stderr.write('error: Stopped at once, on a second signal.\n');
    process.exit(1);
  };
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, onSignal);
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
