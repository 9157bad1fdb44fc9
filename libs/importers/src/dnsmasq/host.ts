import type { ImportedMachine } from '../imported.ts';
import type { Reading } from '../reading.ts';
import { quote } from '../text.ts';
import { isIpv4, looksLikeIpv4, notAMac, notAnAddress, readMac } from '../values.ts';
import { leaseSecondsIn, SETS, type Setting, tagsIn } from './settings.ts';

/** The fields of `dhcp-host` come in any order, and are told apart by their shape. Its tags become labels. */
export function readHost(reading: Reading, { fields, at }: Setting): ImportedMachine | undefined {
  const machine: ImportedMachine = { name: null, macs: [], address: null, ...at };
  const faults: string[] = [];
  const leaveOut = (what: string): void => reading.warn(at, `A host's ${what}.`);
  for (const field of fields) {
    const mac = readMac(field);
    if (field === '' || field === 'ignore' || field === 'id:*' || SETS.test(field)) continue;
    if (field.startsWith('id:')) leaveOut('client identifier is not carried over: machines are known by MAC address');
    else if (field.startsWith('tag:')) leaveOut('tag: condition is not carried over, so the line always applies');
    else if (field.startsWith('[')) leaveOut('IPv6 address is not carried over: Bootline hands out none');
    // dnsmasq itself would take aabbccddeeff for a name, so beside a real MAC address it is one.
    else if (mac && (field.includes(':') || !fields.some((other) => other.includes(':') && readMac(other))))
      machine.macs.push(mac);
    else if (field.includes('*')) leaveOut('wildcard MAC address is not carried over. Write a rule for that prefix');
    else if (/^[\da-f]{1,2}-[\da-f:]+:|^(?:[\da-f]{2}:){7}/i.test(field))
      leaveOut('hardware address is not Ethernet, and is not carried over');
    else if (field.includes(':')) faults.push(notAMac(field));
    else if (looksLikeIpv4(field)) {
      if (isIpv4(field)) machine.address = field;
      else faults.push(notAnAddress(field));
    } else if (leaseSecondsIn(field)) leaveOut('own lease time is not carried over: it is set for a whole network');
    else if (machine.name) faults.push(`${quote(field)} is a second name. A host has one.`);
    else machine.name = field;
  }
  for (const fault of faults) reading.error(at, fault);
  if (faults.length > 0) return undefined;
  if (machine.macs.length === 0) reading.warn(at, 'A host without a MAC address is left out.');
  const labels = tagsIn(fields, SETS);
  return machine.macs.length > 0 ? { ...machine, ...(labels.length > 0 && { labels }) } : undefined;
}
