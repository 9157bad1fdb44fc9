// Causes between a machine's address and its image: the menu, and the loaders that show it.
import { type Assignment, type BootEvent, type EventOf, eventsOfType } from '../events.ts';
import { type Cause, figure, times } from './cause.ts';
import { causeOfMissingPart } from './transfers.ts';

/** iPXE's console lines all have one severity. Its errors end with the address of their explanation. */
const IPXE_ERROR = /ipxe\.org\/(?:err\/)?[0-9a-f]{6,8}/;
/** What our script prints when `boot` returns. */
const DID_NOT_START = 'the image did not start';

/** The machine has an address, and went quiet before it was given an image. */
export function causeOfNoChoice(events: readonly BootEvent[]): Cause {
  if (eventsOfType(events, 'script').length > 0) {
    return {
      code: 'nothing-selected',
      message: 'It was shown the menu and chose nothing. Probably someone stopped the countdown.',
      fix: 'Choose an entry on its screen.',
    };
  }
  const requests = eventsOfType(events, 'pxe-request');
  if (requests.length === 0) {
    const list = eventsOfType(events, 'bsdp-list').at(-1);
    return {
      code: 'nothing-selected',
      message: list
        ? `It was sent the image list ${times(list.count)} and chose nothing. Probably someone only opened the startup menu.`
        : 'It took an address and never asked for the image list. Probably it started from its disk.',
      fix: 'If the Mac shows no image, check that UDP replies from port 67 reach it.',
    };
  }
  const told = requests.findLast(({ detail }) => detail.answer.kind === 'script');
  if (told) {
    return {
      code: 'script-not-fetched',
      message: `iPXE was told ${times(told.count)} where its script is, and never fetched it. Probably HTTP is blocked.`,
      fix: "Allow TCP to the boot HTTP port (80, or --http-port), and check the network's advertised addresses.",
    };
  }
  const loaders = eventsOfType(events, 'transfer').filter(({ detail }) => detail.part === 'loader');
  const last = loaders.at(-1)?.detail;
  if (!last || loaders.some(({ detail }) => detail.outcome !== 'complete')) return causeOfMissingPart('loader', events);
  const fetched = `It fetched ${last.file} (${figure(last.bytes)} bytes)`;
  // shim asked for it, so Secure Boot let shim run. Debian's GRUB reads only the reply that gave it its address.
  if (loaders.some(({ detail }) => /^grub\w*\.efi$/i.test(detail.file))) {
    return {
      code: 'grub-not-heard',
      message: `${fetched}, and GRUB never asked for its configuration. Probably it does not know our address.`,
      fix: "Beside another DHCP server, set that server's next-server to Bootline. Start GRUB by PXE, not by HTTP boot.",
    };
  }
  const isBios = requests[0]?.detail.client.firmware === 'bios';
  return {
    code: 'loader-not-started',
    message: `${fetched}, which was never heard from. Probably ${isBios ? 'it cannot drive this network card' : 'Secure Boot refused it'}.`,
    fix: isBios
      ? "Update the card's firmware, or put another build of iPXE on the Loaders page."
      : 'Use the chain secure-boot for this machine or its network, or switch Secure Boot off.',
  };
}

function ipxeLines(events: readonly BootEvent[]): EventOf<'syslog'>[] {
  return eventsOfType(events, 'syslog').filter(({ detail }) => detail.sender === 'ipxe');
}

export function withIpxeError(cause: Cause, events: readonly BootEvent[]): Cause {
  const line = ipxeLines(events).findLast(({ detail }) => detail.severity <= 3 || IPXE_ERROR.test(detail.text));
  return line ? { ...cause, message: `${cause.message} iPXE said: "${line.detail.text}"` } : cause;
}

/** Only an iPXE that sends its console to our syslog receiver can tell us this. */
export function causeOfFailedStart(
  events: readonly BootEvent[],
  { imageName }: Assignment,
  since: number,
): Cause | undefined {
  if (!ipxeLines(events).some(({ detail, lastAt }) => lastAt >= since && detail.text.includes(DID_NOT_START)))
    return undefined;
  const cause = {
    code: 'image-not-started',
    message: `It fetched every file of "${imageName}", and iPXE could not start it.`,
    fix: "Check that the kernel is built for this machine's firmware, and that its memory can hold the initrds.",
  };
  return withIpxeError(cause, events);
}
