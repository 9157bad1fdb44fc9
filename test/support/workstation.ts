// One demanding boot, which every kind of firmware must get through alike.
import { expect } from 'vitest';
import { bootLinux, KERNEL, LAB_CMDLINE, type Pc } from './lab-pc.ts';
import type { LabServer } from './lab-server.ts';
import type { Lab } from './lab.ts';
import { uploadFile } from './uploads.ts';

export const MODEL = 'Box 9/Pro';
export const HOSTILE_LABEL = 'role=x ; exit || ${net0/mac} \'"';
const LABEL_AS_TEXT = 'role=x%20%3B%20exit%20%7C%7C%20%24%7Bnet0/mac%7D%20%27%22';
/** Words that mean something to iPXE or to GRUB. */
const AWKWARD_ARGUMENTS = 'ds=nocloud;s=a&b ; || #1 $root';
export const WORKSTATION_CMDLINE = `${LAB_CMDLINE} ${AWKWARD_ARGUMENTS} role={{ label.role }} model={{ model }}`;

type Server = Pick<LabServer, 'api' | 'expectBoots'>;

/** Two restricted images for one model, so that only a machine that reports it gets a menu, and then the second. */
export async function addWorkstationImages(server: Server, initrdFiles: string[]) {
  const kernel = await uploadFile(server, KERNEL);
  const initrds = await Promise.all(initrdFiles.map((path) => uploadFile(server, path)));
  const add = async (name: string, cmdline: string) =>
    (await server.api('POST /images', { body: { kind: 'linux', name, kernel, initrds, cmdline } })).id;
  const other = await add("A rescue ; exit || it's ${mac}", `${LAB_CMDLINE} wrong-image`);
  const wanted = await add('Workstation', WORKSTATION_CMDLINE);
  const rule = { name: 'By model', match: { models: [MODEL] }, imageIds: [other, wanted], defaultImageId: wanted };
  await server.api('POST /entitlements', { body: { effect: 'allow', ...rule } });
}

/** Adds a machine, and boots it through a menu as `bootAsWorkstation` does. */
export async function bootFromMenu(lab: Lab, server: Server, pc: Pc, address: RegExp) {
  await server.api('POST /machines', { body: { macs: [pc.mac], labels: [HOSTILE_LABEL] } });
  const screen = await bootAsWorkstation(lab, server, pc, address);
  expect(screen).toContain('Boot from disk');
  return screen;
}

/**
 * Boots a machine that has `HOSTILE_LABEL` into the image "Workstation". Checks what the kernel got, and that the
 * history has gained just one boot on top of `earlier`. Gives its screen.
 */
export async function bootAsWorkstation(
  lab: Lab,
  server: Server,
  { kind, mac }: Pc,
  address: RegExp,
  earlier: object[] = [],
) {
  const { screen, cmdline } = await bootLinux(lab, { kind, mac, model: MODEL });
  expect(cmdline).toContain(`${LAB_CMDLINE} ${AWKWARD_ARGUMENTS} ${LABEL_AS_TEXT} model=Box%209/Pro`);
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
