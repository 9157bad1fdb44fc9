import { createInterface } from 'node:readline';
import { Failure, UsageError } from '../errors.ts';
import { printNotes } from '../output.ts';
import type { FamilyFlags } from './command.ts';
import { familyOf } from './once.ts';
import { COMMAND_NAMES, runLine } from './prompt-commands.ts';
import { Session } from './session.ts';
import { abortOnSignals } from './transfers.ts';
import { withoutBrackets } from './words.ts';

const PROMPT = 'tftp> ';

/** The exit status is 1 if a transfer failed, or if a script, which nobody is watching, had a wrong line. */
export async function prompt(host: string | undefined, port: number, flags: FamilyFlags): Promise<void> {
  if (host?.includes('://')) throw new UsageError(`For a URL, write: bootline tftp get ${host}`);
  const session = new Session();
  Object.assign(session, { host: host && withoutBrackets(host), port, family: familyOf(flags) });
  const terminal = process.stdin.isTTY === true && process.stdout.isTTY === true;
  const completer = (start: string): [string[], string] => [
    COMMAND_NAMES.filter((name) => name.startsWith(start)),
    start,
  ];
  const lines = createInterface({ input: process.stdin, output: process.stdout, prompt: PROMPT, terminal, completer });

  let isOpen = true;
  let running: AbortController | undefined;
  const ask = (): void => void (terminal && isOpen ? lines.prompt() : process.stdout.write(PROMPT));
  lines.on('close', () => (isOpen = false));
  // On a terminal Ctrl-C arrives as a key. It ends the transfer or the line, and not the program.
  lines.on('SIGINT', () => {
    if (running) return running.abort();
    lines.write(null, { ctrl: true, name: 'e' });
    lines.write(null, { ctrl: true, name: 'u' });
    process.stdout.write('\n');
    ask();
  });

  try {
    ask();
    for await (const line of lines) {
      if (line.includes('\0')) throw new Failure('The commands hold NUL bytes, as UTF-16 does. Save them as UTF-8.');
      running = new AbortController();
      const stopWatching = abortOnSignals(running);
      try {
        await runLine(session, line, running.signal);
      } catch (error) {
        if (!(error instanceof Failure || error instanceof UsageError)) throw error;
        printNotes(...error.message.split('\n').map((message) => `error: ${message}`));
        if (error instanceof Failure || !terminal) process.exitCode = 1;
      } finally {
        stopWatching();
      }
      // A real signal leaves its name as the reason.
      if (session.hasQuit || typeof running.signal.reason === 'string') break;
      running = undefined;
      ask();
    }
    if (!terminal || !session.hasQuit) process.stdout.write('\n');
  } finally {
    lines.close();
    // A pipe that its writer keeps open would keep the process too.
    process.stdin.destroy();
  }
}
