import { describeVerdict, type Refusal } from '@bootline/policy';
import { type BootEvent, type EventOf, eventsOfType, type Part } from './events.ts';

export interface Cause {
  code: string;
  message: string;
  fix: string;
}

const REFUSAL_FIXES: Record<Refusal, string> = {
  'not-entitled': 'Assign an image to its model, or make one open. Its boot page says why each image was hidden.',
  'model-unsupported': "Add an image built for this model, or add the model to a bundle's EnabledSystemIdentifiers.",
};

export function causeOfRefusal({ detail }: EventOf<'decision'>): Cause | undefined {
  if (detail.verdict.kind !== 'refusal') return undefined;
  const code = detail.verdict.refusal;
  if (detail.trace.length > 0) return { code, message: describeVerdict(detail.verdict), fix: REFUSAL_FIXES[code] };
  return {
    code,
    message: 'There is no image to offer yet.',
    fix: 'Put a .nbi bundle in a folder, and start Bootline with --library and that folder.',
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

/** The machine went quiet before it was given an image. */
export function causeOfNoChoice(events: readonly BootEvent[]): Cause {
  if (eventsOfType(events, 'bsdp-list').length === 0) {
    return {
      code: 'no-address',
      message: 'It asked for an address and never came back for the image list. Probably no DHCP server answered it.',
      fix: "Check this network's DHCP server and its free addresses.",
    };
  }
  return {
    code: 'nothing-selected',
    message: 'It was sent the image list and chose nothing. Probably someone only opened the startup menu.',
    fix: 'If the Mac shows no image, check that UDP replies from port 67 reach it.',
  };
}

/** The machine went quiet while it still lacked this part. */
export function causeOfMissingPart(part: Part, events: readonly BootEvent[]): Cause {
  const attempts = eventsOfType(events, 'transfer').filter(({ detail }) => detail.part === part);
  // A loader tries several names for its kernel, so one that exists says more than those that do not.
  const attempt = attempts.findLast(({ detail }) => detail.outcome !== 'missing') ?? attempts.at(-1);
  if (attempt && attempt.detail.outcome !== 'size-probe') return causeOfFailedTransfer(attempt);
  switch (part) {
    case 'loader':
      return {
        code: 'tftp-not-started',
        message: 'It took the boot reply and never fetched the booter.',
        fix: 'If it was chosen in Startup Disk, restart the Mac. Otherwise TFTP is probably blocked: allow UDP port 69.',
      };
    case 'kernel':
      return {
        code: 'kernel-not-fetched',
        message: 'It loaded the booter and never fetched a kernel. Probably this system is too old for the model.',
        fix: "Use an image built for this model, and list the models it supports in the bundle's EnabledSystemIdentifiers.",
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
        fix: 'Put that file in the bundle, or build the image again.',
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
