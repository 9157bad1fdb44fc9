import type { ImportedMachine } from '../imported.ts';
import type { Reading } from '../reading.ts';
import { quote } from '../text.ts';
import { isIpv4, looksLikeIpv4, notAMac, notAnAddress, readMac } from '../values.ts';
import { type Statement, textOf } from './statements.ts';

/** Who a `host` block is. `statements` are those that are not parameters. */
export function readHost(reading: Reading, head: Statement, statements: Statement[]): ImportedMachine | undefined {
  const machine: ImportedMachine = { name: textOf(head.words[0]), macs: [], address: null, ...head.at };
  let sound = true;
  for (const { keyword, words, at } of statements) {
    const fail = (message: string): void => {
      reading.error(at, message);
      sound = false;
    };
    if (keyword === 'hardware' && words[0]?.toLowerCase() === 'ethernet') {
      const mac = readMac(textOf(words.slice(1).join(' ')));
      if (mac) machine.macs = [mac];
      else fail(readMac(words[1] ?? '') ? '"hardware" lacks its semicolon.' : notAMac(words.slice(1).join(' ')));
    } else if (keyword === 'fixed-address') {
      const values = words.filter((word) => word !== ',').map(textOf);
      const wrong = values.find((value) => looksLikeIpv4(value) && !isIpv4(value));
      machine.address = values.find(isIpv4) ?? null;
      if (words.some((word, index) => index % 2 === 1 && word !== ',')) fail('"fixed-address" lacks its semicolon.');
      else if (wrong) fail(notAnAddress(wrong));
      else if (!machine.address)
        reading.warn(
          at,
          `${quote(values.join(', '))} is a name, and is not looked up. Write the address to reserve it.`,
        );
      else if (values.length > 1)
        reading.warn(at, `A machine has one reservation, so only ${machine.address} is kept.`);
    } else if (keyword !== 'dynamic') reading.leaveOut(at, keyword);
  }
  if (sound && machine.macs.length === 0) reading.warn(head.at, 'A host without "hardware ethernet" is left out.');
  return sound && machine.macs.length > 0 ? machine : undefined;
}
