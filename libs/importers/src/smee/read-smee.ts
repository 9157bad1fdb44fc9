// Smee's hardware file: one map from MAC address to record.
import { isMap, isScalar } from 'yaml';
import type { Origin } from '../imported.ts';
import { Refusal } from '../problems.ts';
import type { Reading } from '../reading.ts';
import { quote, type Source } from '../text.ts';
import { isFields, readMac } from '../values.ts';
import { addRecord, rejectRecord, Taker } from './record.ts';
import { parseYaml } from './yaml.ts';

export function readSmee(reading: Reading, { text }: Source): void {
  for (const { document, value, locate } of parseYaml(text)) {
    const { contents } = document;
    if (value === null || value === '') continue;
    if (!isMap(contents) || !isFields(value))
      throw new Refusal('The file must be a map from MAC address to record.', locate(contents));
    const keyOf = (key: unknown): string => (isScalar(key) ? String(key.value) : '');
    const last = new Map(contents.items.map(({ key }) => [keyOf(key), key]));
    for (const { key } of contents.items) {
      const mac = keyOf(key);
      if (last.get(mac) === key) readRecord(reading, mac, new Taker(value[mac]), locate(key));
      else reading.warn(locate(key), `${quote(mac)} is given again further down, so this record is left out.`);
    }
  }
}

function readRecord(reading: Reading, mac: string, record: Taker, at: Origin): void {
  const [address, mask] = [record.text('ipAddress'), record.text('subnetMask')];
  if (!address || !mask) {
    // A key that only holds YAML anchors was never meant for a machine.
    const meant = address ?? readMac(mac);
    return rejectRecord(reading, meant && mac, at, 'It needs an ipAddress and a subnetMask.');
  }
  const netboot = record.object('netboot');
  addRecord(
    reading,
    {
      ...{ mac, address, mask },
      hostName: record.text('hostname'),
      gateway: record.text('defaultGateway'),
      domain: record.text('domainName'),
      dns: record.list('nameServers'),
      ntp: record.list('ntpServers'),
      searchList: record.list('domainSearch'),
      leaseSeconds: record.text('leaseTime'),
      netboot: {
        allowPxe: netboot.flag('allowPxe'),
        disabled: record.flag('disabled') || undefined,
        scriptUrl: netboot.text('ipxeScriptUrl'),
        script: netboot.text('ipxeScript'),
        console: netboot.text('console'),
        facility: netboot.text('facility'),
        vlan: record.text('vlanID'),
        arch: record.text('arch'),
      },
    },
    at,
  );
  if (record.text('broadcastAddress'))
    reading.leaveOut(at, 'broadcastAddress', 'Bootline works it out from the network');
  for (const key of record.rest()) reading.leaveOut(at, key);
}
