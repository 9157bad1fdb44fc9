// Causes for a file that a machine needs and does not have.
import { type BootEvent, type EventOf, eventsOfType, type Part } from '../events.ts';
import { type Cause, figure, times } from './cause.ts';

/** The machine went quiet while it still lacked this part. */
export function causeOfMissingPart(part: Part, events: readonly BootEvent[], outside?: string): Cause {
  const transfers = eventsOfType(events, 'transfer');
  const attempts = transfers.filter(({ detail }) => detail.part === part && detail.outcome !== 'complete');
  // A loader tries several names for its kernel, so one that exists says more than those that do not.
  const attempt = attempts.findLast(({ detail }) => detail.outcome !== 'missing') ?? attempts.at(-1);
  if (attempt && outside && part !== 'root' && ['missing', 'failed', 'forbidden'].includes(attempt.detail.outcome))
    return causeOfOutsideFile(attempt, outside);
  if (attempt && attempt.detail.outcome !== 'size-probe') return causeOfFailedTransfer(attempt);

  const isMac = eventsOfType(events, 'bsdp-select', 'bsdp-discover').length > 0;
  const last = transfers.findLast(({ detail }) => detail.part && detail.outcome === 'complete')?.detail;
  const fetched = last ? `It fetched ${last.file} (${figure(last.bytes)} bytes)` : 'It was given its image';
  switch (part) {
    case 'loader':
    case 'program':
      return attempt ? causeOfSizeAlone(attempt) : causeOfNoRequest(events, isMac);
    case 'kernel':
      return isMac
        ? {
            code: 'kernel-not-fetched',
            message: `${fetched} and never asked for a kernel. Probably this system is too old for the model.`,
            fix: "Use an image built for this model, and list the models it supports in the bundle's EnabledSystemIdentifiers.",
          }
        : {
            code: 'kernel-not-fetched',
            message:
              'Its loader was told which kernel to start, and never fetched it. Probably it cannot reach the address in its script.',
            fix: "Check the network's advertised addresses, and the loader's message on the machine's screen.",
          };
    case 'initrd':
      return {
        code: 'initrd-not-fetched',
        message: `${fetched} and never asked for the next initrd. Probably the loader refused the kernel.`,
        fix: 'Check that the kernel is built for this firmware and, under Secure Boot, signed by someone the shim trusts.',
      };
    case 'root':
      return eventsOfType(events, 'system-dhcp').length > 0
        ? {
            code: 'root-not-fetched',
            message: `${fetched}. Its kernel asked for an address, and never read its root image. Probably HTTP is blocked.`,
            fix: 'Allow TCP to the boot HTTP port (80, or --http-port), and check that the kernel got its address.',
          }
        : {
            code: 'root-not-fetched',
            message: `${fetched} and never read its root image. Probably its kernel has no network, or HTTP is blocked.`,
            fix: "Check that the image has a driver for the Mac's network adapter, and allow TCP to the boot HTTP port.",
          };
  }
}

function causeOfOutsideFile({ detail: { file, fault } }: EventOf<'transfer'>, service: string): Cause {
  return {
    code: 'outside-file',
    message: `It asked for ${file}, which ${service} named, and Bootline could not send it: ${fault ?? 'there is no such file at its URL.'}`,
    fix: "Check the URL in that service's answer, and that this server can fetch it.",
  };
}

function causeOfNoRequest(events: readonly BootEvent[], isMac: boolean): Cause {
  const request = eventsOfType(events, 'pxe-request').at(-1)?.detail;
  const file = request?.answer.kind === 'loader' ? request.answer.file : isMac ? 'the booter' : 'the file';
  const [protocol, port] = request?.via === 'http' ? ['HTTP', 'TCP to the boot HTTP port'] : ['TFTP', 'UDP port 69'];
  const other = isMac ? undefined : eventsOfType(events, 'address').at(-1)?.detail.server;
  return {
    code: 'tftp-not-started',
    message: `It took the boot reply and never asked for ${file}. Probably ${protocol} is blocked.`,
    fix: isMac
      ? `If it was chosen in Startup Disk, restart the Mac. Otherwise allow ${port} to this server.`
      : `Allow ${port} on this server${other ? `, and check that ${other} does not name a boot file of its own` : ''}.`,
  };
}

function causeOfSizeAlone({ detail: { file, size } }: EventOf<'transfer'>): Cause {
  return {
    code: 'tftp-not-started',
    message: `It asked for the size of ${file}, ${figure(size ?? 0)} bytes, and never for the file. Probably it has no room for it.`,
    fix: "Give it a smaller boot file, or update the machine's firmware.",
  };
}

function causeOfFailedTransfer({ detail, count }: EventOf<'transfer'>): Cause {
  const { file, bytes, size, fault, outcome, protocol, retransmissions } = detail;
  const asked = `It asked for ${file} ${times(count)}`;
  if (outcome === 'missing') {
    return {
      code: 'file-missing',
      message: `${asked}, and that file is not there.`,
      fix: 'Put the file back, or add it to the image. The Images and Loaders pages list what is missing.',
    };
  }
  if (detail.inStore) {
    return {
      code: 'store-unavailable',
      message: `${asked}, and this node has no copy of it. ${fault}`,
      fix: "Boot it again once the object store's readiness check passes on that node.",
    };
  }
  if (outcome === 'forbidden' || outcome === 'failed') {
    return {
      code: 'file-unreadable',
      message: `${asked}, and Bootline could not send it: ${fault}`,
      fix: "Check the file's permissions and links, then boot the machine again.",
    };
  }
  if (protocol === 'tftp' && bytes === 0 && outcome !== 'stalled' && outcome !== 'aborted') {
    return {
      code: 'tftp-no-ack',
      message: `${asked} and never acknowledged our first packet. Replies from our transfer ports to ${detail.address} are probably blocked.`,
      fix: 'Allow UDP from any port of this server, or start Bootline with --tftp-single-port.',
    };
  }
  const resent = retransmissions > 0 ? `, and we sent packets again ${times(retransmissions)}` : '';
  const stopped = `The transfer of ${file} to ${detail.address} stopped after ${figure(bytes)} of ${figure(size ?? 0)} bytes${resent}.`;
  const [guess, fix] =
    outcome === 'aborted'
      ? [
          'it was restarted, or ran out of memory',
          "Read the message on its screen, and compare its memory with the file's size.",
        ]
      : bytes === 0
        ? ['large packets do not reach it', 'Lower --tftp-max-block-size, or mend the MTU of the path.']
        : ['it lost its link, or was switched off', 'Check the cable and the switch port.'];
  return { code: 'transfer-stalled', message: `${stopped} Probably ${guess}.`, fix };
}
