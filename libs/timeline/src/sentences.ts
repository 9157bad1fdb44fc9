import { describeVerdict } from '@bootline/policy';
import type { Assignment, Client, EventDetail, EventOf, TransferDetail } from './events.ts';
import { describeSyslog } from './syslog.ts';

export interface EventDescription {
  protocol: 'bsdp' | 'dhcp' | 'loader' | 'tftp' | 'http' | 'syslog';
  level: 'info' | 'warning' | 'error';
  message: string;
}

type RequestDetail = Extract<EventDetail, { client: unknown }>;
type Line = [EventDescription['level'], string];

export function describeEvent(detail: EventDetail): EventDescription {
  if (detail.type === 'syslog') return describeSyslog(detail);
  if (detail.type === 'transfer') {
    const [level, message] = describeTransfer(detail);
    return { protocol: detail.protocol, level, message };
  }
  const [level, message] = describeRequest(detail);
  const unsent = detail.client.watched && !['decision', 'system-dhcp', 'restart'].includes(detail.type);
  return {
    protocol: protocolOf(detail),
    level,
    message: unsent ? `${message} (Watch mode: nothing was sent.)` : message,
  };
}

function protocolOf({ type, client }: RequestDetail): EventDescription['protocol'] {
  if (type === 'script') return 'loader';
  if (type === 'call-home') return 'http';
  if (type === 'restart' && client.firmware.startsWith('mac')) return 'bsdp';
  if (type === 'decision') return client.firmware.startsWith('mac') ? 'bsdp' : client.model ? 'loader' : 'dhcp';
  return type.startsWith('bsdp') ? 'bsdp' : 'dhcp';
}

const images = (count: number): string => (count === 1 ? '1 image' : `${count} images`);

const named = ({ imageName, outside, rootElsewhere }: Assignment): string =>
  `"${imageName}"${outside ? ` from ${outside}` : ''}${rootElsewhere ? `, whose root image is at ${rootElsewhere}` : ''}`;

function describeRequest(detail: RequestDetail): Line {
  switch (detail.type) {
    case 'pxe-request':
      return describePxe(detail);
    case 'call-home':
      return ['info', 'Its system called home.'];
    case 'system-dhcp':
      return ['info', 'A system on it asked for an address.'];
    case 'restart':
      return ['warning', `It started again, after ${detail.earlier} starts that came to nothing.`];
    case 'address':
      return describeAddress(detail);
    case 'script':
      return describeScript(detail);
    case 'decision':
      if (detail.offers === 0 && detail.prospects > 0) {
        return [
          'info',
          `Whether it may boot ${images(detail.prospects)} depends on facts that only a loader can read.`,
        ];
      }
      return detail.offers === 0
        ? [detail.verdict.kind === 'disk' ? 'info' : 'warning', describeVerdict(detail.verdict)]
        : ['info', `It may boot ${images(detail.offers)}. ${describeVerdict(detail.verdict)}`];
    case 'bsdp-discover':
      return detail.assignment
        ? [
            'info',
            `Its firmware started, and ${was(detail.client)} offered its last choice, ${named(detail.assignment)}.`,
          ]
        : ['info', 'Its firmware started, with no earlier choice to resume.'];
    case 'bsdp-list':
      if (detail.listed === 0) return ['warning', `It asked for the image list, and ${got(detail.client)} no answer.`];
      if (detail.omitted.length === 0)
        return ['info', `It asked for the image list, and ${got(detail.client)} ${images(detail.listed)}.`];
      return [
        'warning',
        `It asked for the image list, and ${got(detail.client)} ${images(detail.listed)}. These did not fit the reply size that it ` +
          `accepts: ${detail.omitted.join(', ')}. Shorten the names, or offer it fewer images.`,
      ];
    case 'bsdp-select':
      return ['info', `It selected ${named(detail.assignment)}.`];
    case 'bsdp-failed':
      return ['error', detail.message];
    case 'bsdp-other-server':
      return ['warning', `It selected an image on the server at ${detail.server}.`];
  }
}

/** In watch mode an answer is worked out and not given. */
const was = ({ watched }: Client): string => (watched ? 'would have been' : 'was');
const got = ({ watched }: Client): string => (watched ? 'would have got' : 'got');

function describePxe({ client, answer, via, ...detail }: EventOf<'pxe-request'>['detail']): Line {
  const asker = `${detail.asker === 'ipxe' ? 'iPXE' : 'Its firmware'}${via === 'boot-server' ? ', on the boot server port,' : ''}`;
  switch (answer.kind) {
    case 'loader':
      return ['info', `${asker} asked what to boot, and ${was(client)} told to load ${answer.file}.`];
    case 'script':
      return ['info', `${asker} asked what to boot, and ${was(client)} told where its script is.`];
    case 'image':
      return ['info', `${asker} asked what to boot, and ${was(client)} given ${named(answer.assignment)}.`];
    case 'silence':
      return ['warning', `${asker} asked what to boot, and ${got(client)} no boot reply.`];
    case 'loader-missing':
      return ['error', `${asker} asked what to boot, and needs ${answer.loaders.join(' and ')}, which is missing.`];
    case 'unknown-firmware':
      return [
        'error',
        `Firmware of an unknown kind (architecture ${answer.architecture ?? 'not given'}) asked what to boot.`,
      ];
  }
}

function describeAddress({ outcome, client, offered, server }: EventOf<'address'>['detail']): Line {
  switch (outcome) {
    case 'offered':
      return ['info', `We offered it the address ${offered}.`];
    case 'bound':
      return ['info', `We gave it the address ${client.address}.`];
    case 'overheard':
      return ['info', `It took the address ${client.address} from another DHCP server${server ? `, ${server}` : ''}.`];
    case 'exhausted':
      return ['error', 'It asked for an address, and our pool is full.'];
    case 'database-away':
      return ['error', 'It asked for an address, and got none while the database was away.'];
    case 'no-reservation':
      return ['error', 'It asked for an address, and has no reservation.'];
    case 'refused':
      return ['error', 'Its system asked for an address, and was not let in.'];
  }
}

function describeScript({ loader, result }: EventOf<'script'>['detail']): Line {
  const name = { ipxe: 'iPXE', grub: 'GRUB', 'u-boot': 'U-Boot' }[loader];
  switch (result.kind) {
    case 'menu':
      return ['info', `${name} was given a menu of ${images(result.entries)}.`];
    case 'image':
      return ['info', `${name} was told to start ${named(result.assignment)}.`];
    case 'disk':
      return result.chosen
        ? ['info', 'Someone chose "Boot from disk".']
        : [result.isDefault ? 'info' : 'warning', `${name} was told to boot from disk.`];
    case 'failed':
      return ['error', result.message];
  }
}

function describeTransfer({ file, part, outcome, fault, overflow }: TransferDetail): Line {
  if (overflow) return ['info', `It asked for ${file}, too many to list.`];
  const severity = part ? 'error' : 'warning';
  switch (outcome) {
    case 'running':
      return ['info', `It is fetching ${file}.`];
    case 'complete':
      return ['info', part === 'root' ? `It read from its root image, ${file}.` : `It fetched ${file}.`];
    case 'size-probe':
      return ['info', `It asked for the size of ${file}.`];
    case 'missing':
      // Loaders probe for optional files and for several kernel names; the boot's cause says if this one mattered.
      return [part && part !== 'kernel' ? 'error' : 'info', `It looked for ${file}, which is not there.`];
    case 'forbidden':
      return [severity, `It was refused ${file}: ${fault}`];
    case 'bad-range':
      return ['warning', `It asked for a range outside ${file}. A 32-bit loader does that past 2 GiB.`];
    case 'no-ack':
      return [severity, `It asked for ${file} and never acknowledged our first packet.`];
    case 'stalled':
      return [severity, `It stopped answering part-way through ${file}.`];
    case 'aborted':
      return [severity, `It broke off the transfer of ${file}.`];
    case 'failed':
      return [severity, `Sending ${file} failed: ${fault}`];
  }
}
