// Reads strace's account of a program, and works out what a power cut would have lost at each moment.
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';

const CALLS = [
  ...['write', 'writev', 'pwrite64', 'pwritev', 'sendto', 'sendmsg', 'sendmmsg', 'fsync', 'fdatasync'],
  ...['openat', '?mkdir', 'mkdirat', '?rename', '?renameat', 'renameat2', '?unlink', 'unlinkat'],
];

/** Put before a command. With -D the command keeps the process id, and so gets the signals. */
export const tracedTo = (file: string) => [
  ...['strace', '-D', '-f', '--seccomp-bpf', '-y', '-s', '24', '-o', file, '-e', `trace=${CALLS.join()}`],
];

export interface Moment {
  call: string;
  /** As strace printed it. */
  text: string;
  /** Files whose bytes are not synced, and (ending in " name") those whose names are not. It changes as time goes on. */
  unsynced: ReadonlySet<string>;
  /** Every file that has been written to so far. */
  written: ReadonlySet<string>;
}

/** The calls that succeeded, in the order in which they ended. */
export function* callsIn(file: string) {
  const begun = new Map<string, string>();
  for (const line of readFileSync(file, 'utf8').split('\n')) {
    const [, thread = '', rest = ''] = /^(\d+) +(.*)$/.exec(line) ?? [];
    if (rest.endsWith('<unfinished ...>')) begun.set(thread, rest.slice(0, -'<unfinished ...>'.length));
    else {
      const text = rest.replace(/^<\.\.\. \w+ resumed>/, () => begun.get(thread) ?? '');
      if (/\) += \d/.test(text)) yield text;
    }
  }
}

/** Each call, with the state just before it. */
export function* momentsOf(calls: string[]): Generator<Moment> {
  const [unsynced, written, existing] = [new Set<string>(), new Set<string>(), new Set<string>()];
  const named = (path: string) => existing.add(path) && unsynced.add(`${path} name`);
  for (const text of calls) {
    const call = text.slice(0, text.indexOf('('));
    yield { call, text, unsynced, written };

    const opened = /^\w+\(\d+<(\/[^>]*)>/.exec(text)?.[1];
    const [path = '', target = ''] = [...text.matchAll(/"([^"]*)"/g)].map(([, quoted]) => quoted);
    if (opened && call.includes('write')) for (const set of [unsynced, written]) set.add(opened);
    else if (opened && call.endsWith('sync')) {
      for (const each of unsynced) {
        if (each.endsWith(' name') ? dirname(each) === opened : each === opened) unsynced.delete(each);
      }
    } else if (call.startsWith('mkdir') || (text.includes('O_CREAT') && !existing.has(path))) named(path);
    else if (call.startsWith('unlink')) {
      for (const each of [path, `${path} name`]) unsynced.delete(each);
      existing.delete(path);
    } else if (call.startsWith('rename')) {
      for (const set of [unsynced, existing]) {
        const moved = [...set].filter((each) => each === path || each.startsWith(`${path}/`));
        for (const each of moved) if (set.delete(each)) set.add(target + each.slice(path.length));
      }
      unsynced.delete(`${path} name`);
      named(target);
    }
  }
}
