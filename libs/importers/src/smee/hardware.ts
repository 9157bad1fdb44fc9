// Tinkerbell's Hardware objects. Each interface has its own address and settings, so each is a machine.
import type { Imported, Origin } from '../imported.ts';
import { Reading } from '../reading.ts';
import { quote } from '../text.ts';
import { isFields } from '../values.ts';
import { addRecord, defined, Taker } from './record.ts';

/** What one object, as the Kubernetes API gives it, comes to. */
export function readHardware(object: unknown): Imported {
  const reading = new Reading();
  addHardware(reading, object, {});
  return reading.finish('tinkerbell');
}

export function addHardware(reading: Reading, object: unknown, at: Origin): void {
  const top = new Taker(object);
  // The items of a list from the API have no kind.
  const kind = top.text('kind') ?? 'Hardware';
  if (kind !== 'Hardware') return reading.warn(at, `An object of kind ${quote(kind)} is left out.`);
  const metadata = top.object('metadata');
  const name = metadata.text('name');
  const given = metadata.take('labels');
  const labels = Object.entries(isFields(given) ? given : {}).map(([key, value]) =>
    typeof value === 'string' && value ? `${key}=${value}` : key,
  );
  const spec = top.object('spec');
  const facility = new Taker(spec.take('metadata')).object('facility').text('facility_code');
  const listed = spec.take('interfaces');
  const interfaces = Array.isArray(listed) ? (listed as unknown[]) : [];
  if (interfaces.length === 0) reading.warn(at, `${quote(name ?? 'Hardware')} has no interfaces, and is left out.`);

  for (const item of interfaces) {
    const link = new Taker(item);
    const [dhcp, netboot] = [link.object('dhcp'), link.object('netboot')];
    const [ip, ipxe, osie] = [dhcp.object('ip'), netboot.object('ipxe'), netboot.object('osie')];
    const files = defined({ baseUrl: osie.text('baseURL'), kernel: osie.text('kernel'), initrd: osie.text('initrd') });
    const hostName = dhcp.text('hostname');
    // The address shows its family, and the request shows the firmware.
    ip.take('family');
    dhcp.take('uefi');
    addRecord(
      reading,
      {
        ...{ name: hostName ?? name, hostName, labels: labels.length > 0 ? labels : undefined },
        mac: dhcp.text('mac'),
        address: ip.text('address'),
        mask: ip.text('netmask'),
        gateway: ip.text('gateway'),
        domain: dhcp.text('domain_name'),
        dns: dhcp.list('name_servers'),
        ntp: dhcp.list('time_servers'),
        leaseSeconds: dhcp.text('lease_time'),
        netboot: {
          allowPxe: netboot.flag('allowPXE'),
          disabled: link.flag('disableDhcp') || undefined,
          scriptUrl: ipxe.text('url'),
          script: ipxe.text('contents'),
          facility,
          vlan: dhcp.text('vlan_id'),
          arch: dhcp.text('arch'),
          osie: Object.keys(files).length > 0 ? files : undefined,
        },
      },
      at,
    );
    for (const key of link.rest()) reading.leaveOut(at, key);
  }
  for (const key of spec.rest()) reading.leaveOut(at, `spec.${key}`);
}
