// One demanding boot, which every kind of firmware must get through alike.
import { expect } from 'vitest';
import { bootLinux, type Pc, SERIAL_CONSOLE } from './lab-pc.ts';
import type { LabServer } from './lab-server.ts';
import type { Lab } from './lab.ts';

export const MODEL = 'Box 9/Pro';
export const HOSTILE_LABEL = 'role=x ; exit || ${net0/mac} \'"';
const LABEL_AS_TEXT = 'role=x%20%3B%20exit%20%7C%7C%20%24%7Bnet0/mac%7D%20%27%22';
/** Words that mean something to iPXE or to GRUB. */
const AWKWARD_ARGUMENTS = 'ds=nocloud;s=a&b ; || #1 $root';
export const WORKSTATION_CMDLINE = `${SERIAL_CONSOLE} ${AWKWARD_ARGUMENTS} role={{ label.role }} model={{ model }}`;

/**
 * Boots a machine that has `HOSTILE_LABEL` into the image "Workstation". Checks what the kernel got, and that the
 * history has gained just one boot on top of `earlier`. Gives its screen.
 */
export async function bootAsWorkstation(
  lab: Lab,
  server: Pick<LabServer, 'api' | 'expectBoots'>,
  { kind, mac }: Pc,
  address: RegExp,
  earlier: object[] = [],
) {
  const { screen, cmdline } = await bootLinux(lab, { kind, mac, model: MODEL });
  expect(cmdline).toContain(`${SERIAL_CONSOLE} ${AWKWARD_ARGUMENTS} ${LABEL_AS_TEXT} model=Box%209/Pro`);
  const expected = {
    state: 'served',
    cause: null,
    imageName: 'Workstation',
    firmware: kind === 'bios' ? 'bios' : 'uefi-x64',
    address: expect.stringMatching(address),
    vendor: 'Acme',
    model: MODEL,
    serial: `S-${mac.slice(-2)}`,
    uuid: `00112233-4455-6677-8899-${mac.replaceAll(':', '')}`,
  };
  const [boot] = await server.expectBoots(mac, expected, ...earlier);
  const { events } = await server.api('GET /boots/:id', { params: boot! });
  expect(events.filter(({ level, type }) => level === 'error' || type === 'restart')).toEqual([]);
  return screen;
}
