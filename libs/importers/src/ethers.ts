import type { Origin } from './imported.ts';
import type { Reading } from './reading.ts';
import { linesOf, type Source } from './text.ts';
import { isIpv4, looksLikeIpv4, notAMac, notAnAddress, readMac } from './values.ts';

/** Each line is a MAC address, then a name or an address. dnsmasq takes one line of each for the same MAC address. */
export function readEthers(reading: Reading, source: Source): void {
  const machines: (Origin & { name: string | null; macs: string[]; address: string | null })[] = [];
  const byMac = new Map<string, (typeof machines)[number]>();
  for (const [text, at] of linesOf(source)) {
    const [written = '', ...words] = text.replace(/#.*/s, '').trim().split(/\s+/);
    if (written === '') continue;
    if (written.startsWith('+')) {
      reading.leaveOut(at, written, 'NIS is not asked. Import the output of "ypcat -k ethers.byaddr" too');
      continue;
    }
    const mac = readMac(written);
    const [address = null, ...moreAddresses] = words.filter(looksLikeIpv4);
    const [name = null, ...moreNames] = words.filter((word) => !looksLikeIpv4(word));
    if (!mac || (address && !isIpv4(address))) {
      reading.error(at, mac ? notAnAddress(address ?? '') : notAMac(written));
      continue;
    }
    if (moreAddresses.length + moreNames.length > 0) reading.warn(at, 'Only the first name and address are read.');
    const known = byMac.get(mac);
    if (known && !(known.name && name) && !(known.address && address)) {
      known.name ??= name;
      known.address ??= address;
      continue;
    }
    const machine = { name, macs: [mac], address, ...at };
    machines.push(machine);
    if (!known) byMac.set(mac, machine);
  }
  for (const machine of machines) reading.addMachine(machine);
}
