import { encodeSubOptions, PxeSubOption } from './sub-options.ts';

const MAC_PREFIXES = new Set(['28:cd:c1', '2c:cf:67', '88:a2:9e', 'b8:27:eb', 'd8:3a:dd', 'dc:a6:32', 'e4:5f:01']);
const MENU_ITEM = Buffer.from('Raspberry Pi Boot');
const NO_BROADCAST_OR_MULTICAST_DISCOVERY = 0b11;

/** A Pi's boot ROM claims to be an x86 BIOS. `machineId` is the 16 bytes of option 97. */
export function isRaspberryPi(mac: string, machineId: Buffer | undefined): boolean {
  if (MAC_PREFIXES.has(mac.slice(0, 8))) return true;
  if (!machineId) return false;
  const first = machineId.subarray(0, 4);
  if (/^(?:RPi\d|\diPR)$/.test(first.toString('latin1'))) return true;
  // Older firmware sends its serial number four times. One byte sixteen times is a PC with an unset UUID.
  return machineId.equals(Buffer.alloc(16, first)) && first.some((byte) => byte !== first[0]);
}

/** Option 43. A Pi ignores an offer unless its PXE menu has this item. */
export const RASPBERRY_PI_MENU: Buffer = encodeSubOptions([
  [PxeSubOption.DiscoveryControl, Buffer.of(NO_BROADCAST_OR_MULTICAST_DISCOVERY)],
  [PxeSubOption.MenuPrompt, Buffer.from('\0PXE')],
  [PxeSubOption.BootMenu, Buffer.concat([Buffer.of(0, 0, MENU_ITEM.length), MENU_ITEM])],
]);
