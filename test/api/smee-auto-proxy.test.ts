import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { linuxKernel } from '@bootline/media/testing';
import { expect, test } from 'vitest';
import { get } from '../support/ipxe-steps.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer } from '../support/server.ts';

const macOf = (number: number) => `02:00:00:00:00:${number}`;
const record = (number: number, more = '', mac = macOf(number)) =>
  `"${mac}": {ipAddress: 127.0.0.${number}, subnetMask: 255.0.0.0, netboot: {allowPxe: true}, ${more}}\n`;

test('in auto-proxy, a record that could not be read does not lead to OSIE, and is the cause', async () => {
  const file = join(scratchFolder(), 'hardware.yaml');
  const smee = ['--smee-mode', 'auto-proxy', '--smee-osie-url', 'http://osie.test', '--source', file];
  const server = await startServer({ args: [...smee, '--outside-client', '127.0.0.1'] });
  const base = `http://127.0.0.1:${server.ports.http}`;
  const auto = (number: number) => get(`${base}/${macOf(number)}/auto.ipxe`, `127.0.0.${number}`);
  const expectOsie = async (number: number) => expect((await auto(number)).body).toContain('osie.test/vmlinuz');
  async function expectRefused(number: number, code: string, words: string) {
    expect((await auto(number)).status).toBe(404);
    await eventually(async () => {
      const [boot] = (await server.api('GET /boots', { query: { mac: macOf(number) } })).items;
      expect(boot).toMatchObject({ state: 'refused', cause: { code, message: expect.stringContaining(words) } });
    });
  }
  async function save(...lines: string[]) {
    const sources = async () => (await server.api('GET /sources')).items;
    const before = await sources();
    writeFileSync(`${file}.new`, lines.join(''));
    renameSync(`${file}.new`, file);
    await eventually(async () => expect(await sources()).not.toEqual(before));
  }
  const settled = (state: string, machines: number) =>
    eventually(async () => expect((await server.api('GET /sources')).items).toMatchObject([{ state, machines }]));

  await expectRefused(50, 'outside-down', 'cannot be read');

  await save(record(10), record(11), `"${macOf(12)}": {netboot: {allowPxe: false}}\n`);
  await settled('ok', 2);
  await expectOsie(50);
  await expectRefused(12, 'outside-invalid', 'was left out');

  // The reader lets this one through, and the server holds it back.
  await save(record(10), record(11, `vlanID: "${'1'.repeat(17)}"`));
  await settled('partial', 2);
  await expectRefused(11, 'outside-invalid', 'was left out');
  await expectOsie(12);

  await save(record(10), '{ broken');
  await settled('failing', 2);
  await expectRefused(51, 'outside-invalid', 'has a mistake');
  await expectOsie(10);

  await save(record(10).replace('true', 'false'), record(13, '', '02:00:00:00:00:1x'));
  await settled('ok', 1);
  await expectRefused(13, 'outside-invalid', 'wrong MAC address');

  // A record that forbids also holds when a Pixiecore asks for the machine.
  const upload = new Blob([new Uint8Array(linuxKernel())]);
  const { id: kernel } = await server.api('POST /files', { query: { name: 'vmlinuz' }, upload });
  await server.api('POST /images', { body: { name: 'Open', kind: 'linux', access: 'open', kernel } });
  expect((await get(`${base}/pixiecore/v1/boot/${macOf(10)}`)).status).toBe(404);
  expect((await get(`${base}/pixiecore/v1/boot/${macOf(52)}`)).status).toBe(200);
});
