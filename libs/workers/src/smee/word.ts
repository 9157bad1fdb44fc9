// What a machine's hardware record says that it boots, in the form that `decide` takes from any outside service.
import {
  type ImageContent,
  type IndexedSnapshot,
  LOADER_FIRMWARE,
  macArchitectureOf,
  type MachineNetboot,
  type OutsideFault,
  type OutsideWord,
  type SourceGap,
} from '@bootline/policy';
import { osieScript } from '@bootline/pxe';
import type { SmeeConfig, WorkerConfig } from '../config.ts';
import type { Asker } from '../outside/outside-api.ts';
import { outsideImage } from '../outside/outside-image.ts';

const SERVICE = 'the Smee hardware list';
const IOMMU = 'intel_iommu=on iommu=pt';
const USUAL_ARGUMENTS = {
  listed: `modules=loop,squashfs,sd-mod,usb-storage ${IOMMU} console=tty0 console=ttyS1,115200`,
  /** Nothing is known of its serial ports. */
  unlisted: `${IOMMU} console=tty1 console=tty2 console=ttyAMA0,115200 console=ttyAMA1,115200 console=ttyS0,115200 console=ttyS1,115200`,
};

const SEE = '(the Import page says why)';
const GAPS: Record<NonNullable<SourceGap['fault']>, { kind: OutsideFault; why: string }> = {
  unread: { kind: 'outside-down', why: `cannot be read, and may have a record of it ${SEE}` },
  broken: { kind: 'outside-invalid', why: `has a mistake, and may have a record of it ${SEE}` },
  nameless: { kind: 'outside-invalid', why: `has a record with a wrong MAC address, which may be meant for it ${SEE}` },
};

export interface SmeeContext {
  config: Pick<WorkerConfig, 'links' | 'advertise' | 'outside'>;
  snapshot: IndexedSnapshot;
}

const mayBoot = ({ allowPxe, disabled }: MachineNetboot): boolean => allowPxe && !disabled;

/** Smee goes by the MAC address alone. Of machines that share one, a record that forbids wins. */
export function recordOf(snapshot: IndexedSnapshot, mac: string): MachineNetboot | undefined {
  const records = snapshot.machinesLike(mac).flatMap(({ netboot }) => netboot ?? []);
  return records.find((record) => !mayBoot(record)) ?? records[0];
}

/** Undefined while no Smee mode is set, and for a Mac's NetBoot. */
export function smeeWord(context: SmeeContext, asker: Asker): OutsideWord | undefined {
  const smee = context.config.outside?.smee;
  if (!smee || macArchitectureOf(asker.firmware)) return undefined;
  const service = SERVICE;
  const record = recordOf(context.snapshot, asker.mac);
  const { fault, rejected } = context.snapshot.gaps;
  // That record may well forbid what an older one allowed.
  if (rejected.has(asker.mac))
    return { service, kind: 'outside-invalid', why: `has a record of it that was left out ${SEE}`, closed: true };
  if (!record && fault) return { service, ...GAPS[fault] };
  if (record && !mayBoot(record))
    return { service, kind: 'refused', why: 'does not allow it to boot from the network' };
  if (!record && smee.mode !== 'auto-proxy') return { service, kind: 'nothing', why: 'has no record of it' };

  const chosen = ownScript(record) ?? osie(context, smee, asker, record);
  if (!chosen) return { service, kind: 'nothing', why: 'names no script for it, and --smee-osie-url is not set' };
  const content = { boot: chosen.boot, files: [], answerFiles: [] };
  const identity = outsideImage(service, chosen.name, content);
  // Tinkerbell itself withdraws allowPXE once a machine is installed, and may give it again.
  const image = { ...identity, kind: 'ipxe', installer: false, fits: LOADER_FIRMWARE, chain: null, content } as const;
  return { service, kind: 'images', images: [image] };
}

type Chosen = { name: string; boot: ImageContent['boot'] };

function ownScript({ scriptUrl, script }: Partial<MachineNetboot> = {}): Chosen | undefined {
  if (scriptUrl) return { name: 'Script URL (Smee)', boot: { kind: 'ipxe-url', url: scriptUrl } };
  if (!script) return undefined;
  // A record's script need not have a first line, since Smee supplies one.
  const whole = `${/^#!ipxe\s/.test(script) ? '' : '#!ipxe\n'}${script}\n`;
  return { name: 'Own script (Smee)', boot: { kind: 'ipxe', script: whole } };
}

function osie(context: SmeeContext, smee: SmeeConfig, asker: Asker, record?: MachineNetboot): Chosen | undefined {
  const baseUrl = record?.osie?.baseUrl ?? smee.osieUrl;
  if (!baseUrl) return undefined;
  const script = osieScript({
    ...record?.osie,
    ...{ baseUrl, arch: record?.arch, retries: smee.retries, retrySeconds: smee.retrySeconds },
    parameters: {
      vlan_id: record?.vlan,
      facility: record && (record.facility ?? ''),
      syslog_host: smee.syslogHost ?? ownAddress(context, asker),
      grpc_authority: smee.tinkServer ?? '',
      tinkerbell_tls: String(smee.tinkServerTls),
      worker_id: asker.mac,
      hw_addr: asker.mac,
    },
    cmdline: `${USUAL_ARGUMENTS[record ? 'listed' : 'unlisted']} ${smee.extraKernelArgs}`,
  });
  return { name: 'OSIE (Smee)', boot: { kind: 'ipxe', script } };
}

function ownAddress({ config, snapshot }: SmeeContext, { networkId }: Asker): string | undefined {
  const network = snapshot.network(networkId ?? undefined);
  const addresses = config.links.flatMap((link) => link.addresses);
  const own = addresses.find(({ cidr }) => cidr === network?.cidr) ?? addresses[0];
  return network?.advertise.tftpAddress ?? config.advertise ?? own?.address;
}
