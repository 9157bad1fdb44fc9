import { describeVerdict, type Refusal } from '@bootline/policy';
import { type BootEvent, type EventOf, eventsOfType, type Part, type PxeAnswer } from './events.ts';

export interface Cause {
  code: string;
  message: string;
  fix: string;
}

const REFUSAL_FIXES: Record<Refusal, string> = {
  'not-entitled': 'Assign an image to it or to its model, or make one open.',
  'installers-paused': 'Release the emergency brake when it is safe to install again.',
  'model-unsupported': 'Add an image built for this machine; for a bundle, check its EnabledSystemIdentifiers.',
};

export function causeOfRefusal({ detail }: EventOf<'decision'>): Cause | undefined {
  if (detail.verdict.kind !== 'refusal' || detail.prospects > 0) return undefined;
  const code = detail.verdict.refusal;
  const deny = detail.trace.find(({ reason }) => reason === 'denied');
  if (deny && code === 'not-entitled') {
    return {
      code,
      message: describeVerdict(detail.verdict),
      fix: `If it should boot, change the rule "${deny.ruleName}".`,
    };
  }
  if (detail.trace.length > 0) return { code, message: describeVerdict(detail.verdict), fix: REFUSAL_FIXES[code] };
  return {
    code,
    message: 'There is no image to offer yet.',
    fix: 'Add one on the Images page; for Macs, start Bootline with --library and a folder of .nbi bundles.',
  };
}

export function causeOfFailedSelect({ detail: { failure, message } }: EventOf<'bsdp-failed'>): Cause {
  switch (failure) {
    case 'unknown-image':
      return { code: failure, message, fix: 'Choose the image again on the Mac, or put the bundle back.' };
    case 'reply-too-large':
      return { code: failure, message, fix: "Shorten the names of the bundle's folder and files, or the root URL." };
    default:
      return { code: failure, message, fix: REFUSAL_FIXES[failure] };
  }
}

export function causeOfOtherServer({ detail: { server } }: EventOf<'bsdp-other-server'>): Cause {
  return {
    code: 'other-server',
    message: `It chose the boot server at ${server}.`,
    fix: 'If that was not meant, stop that server or raise --server-priority.',
  };
}

export function causeOfPxeAnswer(answer: PxeAnswer): Cause | undefined {
  if (answer.kind === 'loader-missing') {
    return {
      code: answer.kind,
      message: `Its firmware needs ${answer.loaders.join(' and ')}, which Bootline does not have.`,
      fix: 'The Loaders page says how to get it.',
    };
  }
  if (answer.kind !== 'unknown-firmware') return undefined;
  return {
    code: answer.kind,
    message: `Its firmware (architecture ${answer.architecture ?? 'not given'}) is not one that Bootline can boot.`,
    fix: "Choose another network boot option in the machine's set-up, such as UEFI PXE.",
  };
}

export function causeOfAddress({ detail: { outcome } }: EventOf<'address'>): Cause | undefined {
  if (outcome === 'exhausted') {
    return { code: 'pool-exhausted', message: 'Our pool is full.', fix: 'Widen the pool, or shorten the lease time.' };
  }
  if (outcome !== 'no-reservation') return undefined;
  return {
    code: 'no-address',
    message: 'This network gives addresses to known machines only, and it has no reservation.',
    fix: 'Reserve an address on its machine page.',
  };
}

export function causeOfFailedScript(message: string): Cause {
  return { code: 'template-failed', message, fix: 'Preview the image for this machine, and mend its template.' };
}

const NO_ADDRESS: Cause = {
  code: 'no-address',
  message: 'It asked for an address and never came back with one. Probably no DHCP server answered it.',
  fix: "Check this network's DHCP server and its free addresses.",
};

/** The machine went quiet before it was given an image. */
export function causeOfNoChoice(events: readonly BootEvent[], hasAddress: boolean): Cause {
  if (eventsOfType(events, 'script').length > 0) {
    return {
      code: 'nothing-selected',
      message: 'It was shown the menu and chose nothing. Probably someone stopped the countdown.',
      fix: 'Choose an entry on its screen.',
    };
  }
  if (!hasAddress) return NO_ADDRESS;
  const answers = eventsOfType(events, 'pxe-request').map(({ detail }) => detail.answer.kind);
  if (answers.length === 0) {
    const listed = eventsOfType(events, 'bsdp-list').length > 0;
    return {
      code: 'nothing-selected',
      message: listed
        ? 'It was sent the image list and chose nothing. Probably someone only opened the startup menu.'
        : 'It took an address and never asked for the image list. Probably it started from its disk.',
      fix: 'If the Mac shows no image, check that UDP replies from port 67 reach it.',
    };
  }
  const loaders = eventsOfType(events, 'transfer').filter(({ detail }) => detail.part === 'loader');
  const loaded = loaders.length > 0 && loaders.every(({ detail }) => detail.outcome === 'complete');
  if (answers.includes('script')) {
    return {
      code: 'script-not-fetched',
      message: 'iPXE was told where its script is, and never fetched it.',
      fix: 'Check that the machine can reach the boot HTTP port.',
    };
  }
  if (!loaded) return causeOfMissingPart('loader', events);
  // shim asked for it, so Secure Boot let shim run. Debian's GRUB reads only the reply that gave it its address.
  if (loaders.some(({ detail }) => /^grub\w*\.efi$/i.test(detail.file))) {
    return {
      code: 'grub-not-heard',
      message: 'It fetched GRUB, and GRUB never asked for its configuration. Probably it does not know our address.',
      fix: "Beside another DHCP server, set that server's next-server to Bootline. Start GRUB by PXE, not by HTTP boot.",
    };
  }
  return {
    code: 'loader-not-started',
    message: 'It fetched its loader, and the loader was never heard from. Probably Secure Boot refused it.',
    fix: 'Use the chain secure-boot for this machine or its network, or switch Secure Boot off.',
  };
}

/** The machine went quiet while it still lacked this part. */
export function causeOfMissingPart(part: Part, events: readonly BootEvent[]): Cause {
  const attempts = eventsOfType(events, 'transfer').filter(
    ({ detail }) => detail.part === part && detail.outcome !== 'complete',
  );
  // A loader tries several names for its kernel, so one that exists says more than those that do not.
  const attempt = attempts.findLast(({ detail }) => detail.outcome !== 'missing') ?? attempts.at(-1);
  if (attempt && attempt.detail.outcome !== 'size-probe') return causeOfFailedTransfer(attempt);
  const isMac = eventsOfType(events, 'bsdp-select', 'bsdp-discover').length > 0;
  switch (part) {
    case 'loader':
    case 'program':
      return {
        code: 'tftp-not-started',
        message: 'It took the boot reply and never fetched the file.',
        fix: `${isMac ? 'If it was chosen in Startup Disk, restart the Mac. Otherwise ' : ''}TFTP is probably blocked: allow UDP port 69.`,
      };
    case 'kernel':
      return isMac
        ? {
            code: 'kernel-not-fetched',
            message: 'It loaded the booter and never fetched a kernel. Probably this system is too old for the model.',
            fix: "Use an image built for this model, and list the models it supports in the bundle's EnabledSystemIdentifiers.",
          }
        : {
            code: 'kernel-not-fetched',
            message: 'Its loader was told which kernel to start, and never fetched it.',
            fix: "Check the network's advertised addresses, and the loader's message on the machine's screen.",
          };
    case 'initrd':
      return {
        code: 'initrd-not-fetched',
        message: 'It fetched its kernel and not its initrd. Probably the loader refused the kernel.',
        fix: 'Check that the kernel is built for this firmware and, under Secure Boot, signed by someone the shim trusts.',
      };
    case 'root':
      return {
        code: 'root-not-fetched',
        message: 'It loaded its kernel and never read its root image.',
        fix: "Check that it can reach the boot HTTP port, and that the image has a driver for the Mac's network adapter.",
      };
  }
}

function causeOfFailedTransfer({ detail }: EventOf<'transfer'>): Cause {
  const { file, bytes, size, fault } = detail;
  switch (detail.outcome) {
    case 'missing':
      return {
        code: 'file-missing',
        message: `It asked for ${file}, which the image lacks.`,
        fix: 'Add that file to the image, or build the image again.',
      };
    case 'forbidden':
    case 'failed':
      return {
        code: 'file-unreadable',
        message: `It asked for ${file}, and Bootline could not send it: ${fault}`,
        fix: "Check the file's permissions and links, then boot the machine again.",
      };
    default:
      if (detail.protocol === 'tftp' && bytes === 0 && detail.outcome !== 'stalled' && detail.outcome !== 'aborted') {
        return {
          code: 'tftp-no-ack',
          message: `It asked for ${file} and never acknowledged our first packet.`,
          fix: 'Replies from our transfer ports are probably blocked: allow UDP from any port of this server.',
        };
      }
      return {
        code: 'transfer-stalled',
        message: `The transfer of ${file} stopped after ${bytes} of ${size} bytes.`,
        fix: 'Check the cable and the switch port. If it always stops at the start, lower --tftp-max-blksize.',
      };
  }
}
