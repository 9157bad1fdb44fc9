// A leases file is a log: a later block replaces an earlier one of the same name.
import type { ImportedMachine } from '../imported.ts';
import type { Reading } from '../reading.ts';
import { readMac } from '../values.ts';
import { type Statement, textOf } from './statements.ts';

const has = ({ body }: Statement, keyword: string): Statement | undefined =>
  body?.find((statement) => statement.keyword === keyword);

export const isLeasesFile = (statements: Statement[]): boolean =>
  statements.some(
    (statement) =>
      ['lease', 'authoring-byte-order'].includes(statement.keyword) ||
      has(statement, 'dynamic') ||
      has(statement, 'deleted'),
  );

/** Gives the statements that are left when the log is played back. Leases count only in a file without hosts. */
export function readLeases(reading: Reading, statements: Statement[]): Statement[] {
  const hosts = new Map<string, Statement>();
  const leases = new Map<string, Statement>();
  const others: Statement[] = [];
  for (const statement of statements) {
    const name = textOf(statement.words[0]);
    if (statement.keyword === 'lease') leases.set(name, statement);
    else if (statement.keyword !== 'host') others.push(statement);
    else if (has(statement, 'deleted')) hosts.delete(name);
    else hosts.set(name, statement);
  }
  const declaresHosts = statements.some(({ keyword }) => keyword === 'host');
  const holders = new Map<string, ImportedMachine>();
  for (const lease of leases.values()) {
    const mac = readMac(has(lease, 'hardware')?.words[1] ?? '');
    const active = (has(lease, 'binding')?.words[1] ?? 'active') === 'active';
    if (declaresHosts)
      reading.warn(lease.at, 'A lease is not a reservation, and is left out: the host blocks are read.');
    else if (!mac || !active) reading.warn(lease.at, 'A lease that is not active is left out.');
    else {
      reading.warn(lease.at, "A lease's machine is imported, but its address is not reserved.");
      holders.set(mac, {
        name: textOf(has(lease, 'client-hostname')?.words[0]),
        macs: [mac],
        address: null,
        ...lease.at,
      });
    }
  }
  for (const machine of holders.values()) reading.addMachine(machine);
  return [...others, ...hosts.values()];
}
