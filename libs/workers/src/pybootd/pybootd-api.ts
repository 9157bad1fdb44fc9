import { type Firmware, macArchitectureOf, type OutsideWord, type StoredImage } from '@bootline/policy';
import { inOtherByteOrder } from '@bootline/pxe';
import { LRUCache } from 'lru-cache';
import type { Asker, OutsideApi } from '../outside/outside-api.ts';
import { outsideImage } from '../outside/outside-image.ts';
import { readAccessReply } from './access-reply.ts';
import type { PybootdConfig } from './config.ts';
import { listCheck } from './lists.ts';

const FILE = "pybootd's file";
const MAX_REMEMBERED = 20_000;
/** A DISCOVER and the REQUEST that follows it share an answer, even with `always_check`. */
const KEEP_MS = 1000;
/** A service changes its mind once a machine is installed, and a system with a fixed address never shows that it ran. */
export const FIRMWARE_YES_MS = 60_000;
/** For a loader's script and `explain`, which have no option 93. */
const ARCHITECTURES: Partial<Record<Firmware, number>> = { bios: 0, 'uefi-ia32': 6, 'uefi-x64': 7, 'uefi-arm64': 11 };

/** Plain BOOTP cannot be told from a running system, and pybootd takes it for one. */
const phaseOf = ({ system, firmware }: Asker): 'pxe' | 'dhcp' => (system || firmware === 'bootp' ? 'dhcp' : 'pxe');

/** What is known of a machine that was let in. */
interface Admitted {
  phase: 'pxe' | 'dhcp';
  at: number;
  yes: OutsideWord;
  /** From its last PXE request. Undefined if it has made none. */
  pxe: { uuid: string | undefined } | undefined;
}

/** Who pybootd would answer, and with which boot file. Only with `access = http` is anyone asked. */
export function pybootdApi(config: PybootdConfig, now = (): number => performance.now()): OutsideApi {
  const { access, allowSimpleDhcp, bootFiles } = config;
  const http = access.kind === 'http' ? access.service : undefined;
  const service = http ? `pybootd's access service at ${new URL(http.pxe).host}` : FILE;
  const whyUnlisted = listCheck(access);
  const admitted = new LRUCache<string, Admitted>({ max: MAX_REMEMBERED });
  const uuidOf = (asker: Asker): string | undefined => {
    if (phaseOf(asker) === 'dhcp') return admitted.get(asker.mac)?.pxe?.uuid;
    return asker.uuid ? inOtherByteOrder(asker.uuid) : undefined;
  };
  const refused = (by: string, why: string): OutsideWord => ({ service: by, kind: 'refused', why });

  return {
    service,
    keepMs: KEEP_MS,
    timeoutMs: http?.timeoutMs,
    governs: ({ firmware }) => macArchitectureOf(firmware) === undefined,
    known(asker) {
      const phase = phaseOf(asker);
      const last = admitted.get(asker.mac);
      if (phase === 'dhcp' && !allowSimpleDhcp && !last?.pxe && !asker.leased)
        return refused(FILE, 'has no allow_simple_dhcp, and this machine has not asked by PXE');
      const why = whyUnlisted(asker.mac, uuidOf(asker));
      if (why) return refused(FILE, why);
      if (!http) return { service, kind: 'nothing', why: 'has no file for its architecture in [bootfile]' };
      if (asker.watched) return refused(service, 'is not asked while the network is only watched');
      if (http.outOfReach) return refused(service, 'is not asked until an --interface is named');
      if (http.alwaysCheck || last?.phase !== phase) return undefined;
      const holds = phase === 'dhcp' || (now() - last.at < FIRMWARE_YES_MS && last.pxe?.uuid === uuidOf(asker));
      return holds ? last.yes : undefined;
    },
    urlFor(asker) {
      const phase = phaseOf(asker);
      const url = new URL(http?.[phase] ?? '');
      const uuid = uuidOf(asker);
      url.searchParams.set('mac', asker.mac.toUpperCase());
      if (uuid) url.searchParams.set('uuid', uuid.toUpperCase());
      if (phase === 'dhcp' && asker.address) url.searchParams.set('ip', asker.address);
      return url.href;
    },
    read: (reply) => readAccessReply(service, reply),
    finish(word, asker) {
      if (word.kind !== 'nothing') return { ...word, closed: true };
      const phase = phaseOf(asker);
      const last = admitted.get(asker.mac);
      // Only a packet that is answered moves a machine on.
      if (asker.watched === false && (word !== last?.yes || phase !== last.phase)) {
        const pxe = phase === 'pxe' ? { uuid: uuidOf(asker) } : last?.pxe;
        admitted.set(asker.mac, { phase, at: now(), yes: word, pxe });
      }
      if (asker.system) return word;
      if (asker.transport === 'http') return { service: FILE, kind: 'nothing', why: 'has boot files for TFTP only' };
      const file = bootFiles[asker.architecture ?? ARCHITECTURES[asker.firmware] ?? 'default'] ?? bootFiles.default;
      if (file === undefined) return word;
      return { service, kind: 'images', images: [bootFile(service, file, asker.firmware)], told: word.told };
    },
  };
}

function bootFile(service: string, file: string, firmware: Firmware): StoredImage {
  return {
    ...outsideImage(service, `${file} (pybootd)`, file),
    // An installer is given once. Here the file or the service decides that.
    ...{ kind: 'file', installer: false, fits: [firmware], chain: null },
    content: { boot: { kind: 'file', file, plain: true }, files: [], answerFiles: [] },
  };
}
