import { TFTP_PORT } from '@bootline/tftp/internal';
import { UsageError } from '../errors.ts';
import { fieldLines, printLines } from '../output.ts';
import { getFiles, putFiles } from './prompt-transfers.ts';
import { DEBUG_TOPICS, type Session, type Setting } from './session.ts';
import { splitWords, withoutBrackets } from './words.ts';

interface PromptCommand {
  usage: string;
  help: string;
  words: [least: number, most: number];
  run(session: Session, words: string[], signal: AbortSignal): void | Promise<void>;
}

/** With no value it shows the setting. */
function setter(
  setting: Setting,
  usage: string,
  help: string,
  set: (session: Session, word: string) => void,
): PromptCommand {
  const run = (session: Session, [word]: string[]): void => {
    if (word !== undefined) set(session, word.toLowerCase());
    printLines(session.status()[setting]);
  };
  return { usage, help, words: [0, 1], run };
}

function toggle(setting: 'tsize' | 'tout' | 'trace' | 'verbose', help: string): PromptCommand {
  const run = (session: Session, [word]: string[]): void => {
    session[setting] = word === undefined ? !session[setting] : oneOf(word.toLowerCase(), SWITCH);
    printLines(session.status()[setting]);
  };
  return { usage: '[on|off]', help, words: [0, 1], run };
}

function plain(help: string, run: (session: Session) => void): PromptCommand {
  return { usage: '', help, words: [0, 0], run };
}

function number(word: string, least: number, most: number): number {
  const value = /^\d+$/.test(word) ? Number(word) : NaN;
  if (value >= least && value <= most) return value;
  throw new UsageError(`"${word}" is not a whole number from ${least} to ${most}.`);
}

function oneOf<Value>(word: string, choices: Record<string, Value>): Value {
  const found = Object.entries(choices).find(([name]) => name === word);
  if (found) return found[1];
  throw new UsageError(`"${word}" is not one of: ${Object.keys(choices).join(', ')}.`);
}

const SWITCH = { on: true, off: false, enable: true, disable: false };
const MODES = { binary: 'octet', octet: 'octet', image: 'octet', ascii: 'netascii', netascii: 'netascii' } as const;
const TOPICS = { ...Object.fromEntries(DEBUG_TOPICS.map((topic) => [topic, topic])), packets: 'packet' as const };

const COMMANDS: Record<string, PromptCommand> = {
  connect: {
    usage: 'HOST [PORT]',
    help: 'choose the server',
    words: [1, 2],
    run(session, [host = '', port]) {
      session.port = port === undefined ? TFTP_PORT : number(port, 1, 65535);
      session.host = withoutBrackets(host);
    },
  },
  get: { usage: '[HOST:]FILE [LOCAL] | FILE FILE FILE...', help: 'download', words: [1, Infinity], run: getFiles },
  put: { usage: 'FILE [[HOST:]REMOTE] | FILE FILE... [HOST:]DIR', help: 'upload', words: [1, Infinity], run: putFiles },
  mode: setter('mode', '[binary|ascii]', 'set the transfer mode', (session, word) => {
    session.mode = oneOf(word, MODES);
  }),
  ascii: plain('convert line ends (netascii)', (session) => (session.mode = 'netascii')),
  binary: plain('send bytes as they are (octet)', (session) => (session.mode = 'octet')),
  blocksize: setter('blockSize', '[8-65464]', 'ask for a block size; also "blksize"', (session, word) => {
    session.blockSize = { option: 'blksize', bytes: number(word, 8, 65464) };
  }),
  blocksize2: setter('blockSize', '[8-32768]', 'ask for a block size that is a power of two', (session, word) => {
    const bytes = number(word, 8, 32768);
    if (!Number.isInteger(Math.log2(bytes))) throw new UsageError(`${bytes} is not a power of two, such as 1024.`);
    session.blockSize = { option: 'blksize2', bytes };
  }),
  windowsize: setter('windowSize', '[1-1024]', 'ask for this many blocks to an ACK', (session, word) => {
    session.windowSize = number(word, 1, 1024);
  }),
  rollover: setter('rollover', '[0|1|none]', 'ask for this block number after 65535', (session, word) => {
    session.rollover = oneOf(word, { 0: 0, 1: 1, none: undefined, never: undefined } as const);
  }),
  tsize: toggle('tsize', "toggle asking for, or stating, the file's size"),
  tout: toggle('tout', 'toggle sending rexmt as option "timeout"'),
  options: setter(
    'options',
    '[on|off|extra]',
    'send options or none; toggle those outside the RFCs',
    (session, word) => {
      const choice = oneOf<boolean | 'extra'>(word, { ...SWITCH, extra: 'extra' });
      if (choice === 'extra') session.extraOptions = !session.extraOptions;
      else session.options = choice;
    },
  ),
  rexmt: setter('rexmt', '[1-255]', 'seconds before a packet is repeated', (session, word) => {
    session.rexmtSeconds = number(word, 1, 255);
  }),
  timeout: setter('timeout', '[1-255]', 'seconds without progress before giving up', (session, word) => {
    session.timeoutSeconds = number(word, 1, 255);
  }),
  packetdrop: setter('drop', '[0-100]', 'lose this percentage of packets, each way', (session, word) => {
    session.dropPercent = number(word, 0, 100);
  }),
  trace: toggle('trace', 'toggle showing every packet'),
  debug: {
    usage: `[${DEBUG_TOPICS.join('|')}]...`,
    help: 'toggle showing some packets',
    words: [0, Infinity],
    run(session, words) {
      for (const topic of words.map((word) => oneOf(word.toLowerCase(), TOPICS))) {
        if (!session.debug.delete(topic)) session.debug.add(topic);
      }
      printLines(session.status().debug);
    },
  },
  verbose: toggle('verbose', "toggle showing each transfer's details"),
  status: plain('show the settings', (session) => printLines(...Object.values(session.status()))),
  help: {
    usage: '[COMMAND]...',
    help: 'list the commands, or show how to write one; also "?"',
    words: [0, Infinity],
    run(_session, words) {
      const listed = Object.entries(COMMANDS).map(([name, { help }]): [string, string] => [name, help]);
      if (words.length === 0) return printLines('Commands may be shortened. They are:', ...fieldLines(listed));
      for (const [name, command] of words.map(commandCalled)) printLines(usageOf(name, command), `  ${command.help}`);
    },
  },
  quit: plain('leave', (session) => (session.hasQuit = true)),
};

const ALIASES = new Map(Object.entries({ blksize: 'blocksize', blksize2: 'blocksize2', '?': 'help', exit: 'quit' }));

export const COMMAND_NAMES = Object.keys(COMMANDS);

const usageOf = (name: string, { usage }: PromptCommand): string => `${name} ${usage}`.trimEnd();

function commandCalled(word: string): [string, PromptCommand] {
  const wanted = ALIASES.get(word.toLowerCase()) ?? word.toLowerCase();
  const matches = Object.entries(COMMANDS).filter(([name]) => name.startsWith(wanted));
  const found = matches.length === 1 ? matches[0] : matches.find(([name]) => name === wanted);
  if (found) return found;
  if (matches.length > 0) throw new UsageError(`"${word}" could be ${matches.map(([name]) => name).join(' or ')}.`);
  throw new UsageError(`"${word.slice(0, 40)}" is not a command. "help" lists them.`);
}

/** Throws a UsageError for a line that is written wrongly, and a Failure for a transfer that fails. */
export async function runLine(session: Session, line: string, signal: AbortSignal): Promise<void> {
  const [first, ...words] = /^\s*#/.test(line) ? [] : splitWords(line);
  if (first === undefined) return;
  const [name, command] = commandCalled(first);
  const [least, most] = command.words;
  if (words.length < least || words.length > most) throw new UsageError(`Write: ${usageOf(name, command)}`);
  await command.run(session, words, signal);
}
