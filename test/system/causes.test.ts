// Every cause, from a real fault. udhcpc and curl stand for a PC's firmware, and the Go client and curl for a Mac's.
import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { CAUSE_CODES, type CauseCode, type Image } from '@bootline/contract';
import { ipxeLoader, linuxKernel, writeBundle } from '@bootline/media/testing';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { chain } from '../support/ipxe-steps.ts';
import { addMachine, addSegment, AS_IPXE, asFirmware, drop, type LabMachine } from '../support/lab-faults.ts';
import { BRIEFLY, goClient } from '../support/lab-macs.ts';
import { type LabServer, serveIn, startLab } from '../support/lab-server.ts';
import { type Lab, SERVER } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually } from '../support/server.ts';
import { uploadFile } from '../support/uploads.ts';

vi.setConfig({ maxConcurrency: 12 });

/** Longer than a busy machine takes between two steps of one client. */
const STALL_SECONDS = 6;
const UEFI = asFirmware(7);
const Segment = { main: 0, noServer: 1, fullPool: 2, rival: 3, proxy: 4, deaf: 5 };
const Bundle = { plain: 1, removed: 2, linked: 3, installer: 4, long: 5 };

let lab: Lab;
let server: LabServer;
let library: string;
let linux: Image;
let rescue: Image;
let addLinux: (name: string, cmdline: string) => Promise<Image>;

beforeAll(async () => {
  library = scratchFolder();
  for (const [name, Index] of Object.entries(Bundle)) {
    const RootPath = name === 'long' ? `${'ü'.repeat(100)}.dmg` : 'NetInstall.dmg';
    const IsInstall = name === 'installer';
    const plist = { Index, RootPath, IsInstall, EnabledSystemIdentifiers: [IsInstall ? 'Macmini6,1' : 'iMac14,2'] };
    await writeBundle(join(library, `${name}.nbi`), { plist });
  }
  lab = await startLab();
  const numbers = Object.values(Segment);
  for (const number of numbers.slice(1)) await addSegment(lab, number);
  const interfaces = numbers.map((number) => `br${number}`);
  [server] = await Promise.all([
    serveIn(lab, { library, interfaces, args: ['--stall-after', `${STALL_SECONDS}`] }),
    // Builds the client, before the cases all want it at once.
    goClient(lab.cli, { timeout: '1ms', server: '10.77.0.9' }),
  ]);

  const { items } = await server.api('GET /networks');
  for (const number of [Segment.main, Segment.fullPool, Segment.rival, Segment.deaf]) {
    const { id } = items.find(({ link }) => link?.name === `br${number}`)!;
    const pool = { first: `10.77.${number}.100`, last: `10.77.${number}.${number === Segment.fullPool ? 100 : 199}` };
    await server.api('PATCH /networks/:id', { params: { id }, body: { mode: 'pool', pool, menuSeconds: 1 } });
  }
  const fileId = await uploadFile(server, 'snponly.efi', ipxeLoader('x64'));
  await server.api('PATCH /loaders/:id', { params: { id: 'ipxe-x64' }, body: { fileId } });
  const files = {
    kernel: await uploadFile(server, 'vmlinuz', linuxKernel()),
    initrds: [await uploadFile(server, 'initrd', Buffer.alloc(9000))],
  };
  addLinux = (name, cmdline) => server.api('POST /images', { body: { kind: 'linux', name, cmdline, ...files } });
  [linux, rescue] = [await addLinux('Linux', 'quiet'), await addLinux('Rescue', 'single')];
  await server.api('PATCH /brake', { body: { paused: true } });
});

const newMac = () => addMachine(lab, { address: true });
const select = ({ host, mac }: LabMachine, index = Bundle.plain) => goClient(host, { mac, select: index });
const kernelBeside = (booter: string) => posix.join(posix.dirname(booter), 'x86_64/kernelcache');
const kernelOf = (bundle: string) => join(library, `${bundle}.nbi/i386/x86_64/kernelcache`);

async function newPc(segment = Segment.main, images = [linux]) {
  const pc = await addMachine(lab, { segment });
  const body = {
    name: pc.mac,
    effect: 'allow' as const,
    match: { macs: [pc.mac] },
    imageIds: images.map(({ id }) => id),
  };
  await server.api('POST /entitlements', { body });
  return pc;
}

/** Firmware, then iPXE, as far as the script that says what to boot. */
async function runLoader(pc: LabMachine) {
  await pc.fetch(await pc.dhcp(...UEFI));
  const script = await pc.fetch(chain(await pc.fetch(await pc.dhcp(...UEFI, ...AS_IPXE))));
  const urlOf = (name: string) => new RegExp(`--name ${name} (http\\S+)`).exec(script)?.[1] ?? '';
  return { kernel: urlOf('kernel'), initrd: urlOf('initrd') };
}

/** dnsmasq, with a boot file of its own. udhcpc takes the first offer, so ours is kept from winning the race. */
async function addOtherServer(segment: number) {
  const { host, address } = await addMachine(lab, { segment, address: true });
  const range = `--dhcp-range=10.77.${segment}.200,10.77.${segment}.209`;
  const flags = ['--conf-file=/dev/null', '--port=0', '--leasefile-ro', '--no-ping', '--interface=lan0'];
  await host.start(['dnsmasq', '--no-daemon', ...flags, range, '--dhcp-boot=other.efi'], /DHCP, IP range/);
  await dropOurOffers(segment);
  return address;
}

const dropOurOffers = (segment: number) => drop(lab.srv, 'output', `oifname "br${segment}" udp sport 67`);

/** Makes the fault, and gives the machine that met it. */
type Fault = [code: CauseCode, name: string, evidence: RegExp, make: () => Promise<LabMachine>];

const withMac = (act: (mac: LabMachine) => Promise<unknown>) => async () => {
  const mac = await newMac();
  await act(mac);
  return mac;
};
const withPc = (act: (pc: LabMachine) => unknown, segment?: number, images?: () => Promise<Image[]>) => async () => {
  const pc = await newPc(segment, await images?.());
  await act(pc);
  return pc;
};

const FAULTS: Fault[] = [
  [
    'not-entitled',
    'a rule denies it',
    /iMac14,2/,
    withMac(async ({ host, mac }) => {
      await server.api('POST /entitlements', {
        body: { name: 'Stolen', effect: 'deny', match: { macs: [mac] }, imageIds: [] },
      });
      await goClient(host, { mac, ...BRIEFLY });
    }),
  ],
  [
    'model-unsupported',
    'no image lists its model',
    /Macmini1,1/,
    withMac(({ host, mac }) => goClient(host, { mac, model: 'Macmini1,1', ...BRIEFLY })),
  ],
  [
    'installers-paused',
    'the brake is on',
    /paused.*Macmini6,1/,
    withMac(({ host, mac }) => goClient(host, { mac, model: 'Macmini6,1', ...BRIEFLY })),
  ],
  ['unknown-image', 'it selects an index that is not here', /index 99/, withMac((mac) => select(mac, 99))],
  ['reply-too-large', 'a root path is too long', /"long"/, withMac((mac) => select(mac, Bundle.long))],
  [
    'nothing-selected',
    'a Mac only lists',
    /list once/,
    withMac(({ host, mac }) => goClient(host, { mac, select: 'none' })),
  ],
  [
    'tftp-not-started',
    'port 69 is blocked',
    /never asked for the booter/,
    withMac(async (mac) => {
      await drop(lab.srv, 'input', `ip saddr ${mac.address} udp dport 69`);
      await mac.fetch((await select(mac)).file, 1);
    }),
  ],
  [
    'tftp-no-ack',
    'our transfer ports are blocked',
    /booter .* never acknowledged/,
    withMac(async (mac) => {
      const { file } = await select(mac);
      await drop(mac.host, 'input', 'udp sport != 69');
      await mac.fetch(file, 2);
    }),
  ],
  [
    'transfer-stalled',
    'the link is lost part-way',
    /booter .* after [\d,]{6} of 40,003 bytes/,
    withMac(async (mac) => {
      const { file } = await select(mac);
      await drop(mac.host, 'input', 'meta l4proto udp quota over 20000 bytes');
      await mac.fetch(file, 3);
    }),
  ],
  [
    'file-missing',
    'its kernel is removed',
    /kernelcache once/,
    withMac(async (mac) => {
      const { file } = await select(mac, Bundle.removed);
      await mac.fetch(file);
      rmSync(kernelOf('removed'));
      await mac.fetch(kernelBeside(file));
    }),
  ],
  [
    'file-unreadable',
    'its kernel is a link out of the bundle',
    /kernelcache once/,
    withMac(async (mac) => {
      const { file } = await select(mac, Bundle.linked);
      await mac.fetch(file);
      const outside = join(scratchFolder(), 'kernel');
      writeFileSync(outside, 'x');
      rmSync(kernelOf('linked'));
      symlinkSync(outside, kernelOf('linked'));
      await mac.fetch(kernelBeside(file));
    }),
  ],
  [
    'kernel-not-fetched',
    'a Mac stops after its booter',
    /booter \(40,003 bytes\)/,
    withMac(async (mac) => mac.fetch((await select(mac)).file)),
  ],
  [
    'root-not-fetched',
    'HTTP is blocked for a Mac',
    /kernelcache \(120,007 bytes\)/,
    withMac(async (mac) => {
      await drop(lab.srv, 'input', `ip saddr ${mac.address} tcp dport 80`);
      const { file, rootPath } = await select(mac);
      for (const name of [file, kernelBeside(file)]) await mac.fetch(name);
      await mac.fetch(rootPath, 1);
    }),
  ],
  [
    'no-address',
    'nobody gives one, and it keeps asking',
    /no DHCP server answered/,
    withPc(async (pc) => {
      await dropOurOffers(Segment.noServer);
      pc.keepAsking(...UEFI);
    }, Segment.noServer),
  ],
  [
    'no-address',
    'our offers do not reach it',
    /never took 10\.77\.5\.1\d\d/,
    withPc(async (pc) => {
      await dropOurOffers(Segment.deaf);
      pc.keepAsking(...UEFI);
    }, Segment.deaf),
  ],
  [
    'pool-exhausted',
    'another machine has the only address',
    /10\.77\.2\.100 to 10\.77\.2\.100/,
    withPc(async (pc) => {
      await (await addMachine(lab, { segment: Segment.fullPool })).dhcp();
      pc.keepAsking(...UEFI);
    }, Segment.fullPool),
  ],
  [
    'other-server',
    'dnsmasq beats our pool',
    /from 10\.77\.3\.\d+ instead of our offer/,
    withPc(async (pc) => {
      await addOtherServer(Segment.rival);
      expect(await pc.dhcp(...UEFI)).toBe('other.efi');
    }, Segment.rival),
  ],
  [
    'other-server',
    'dnsmasq names a boot file beside our proxy',
    /from 10\.77\.4\.\d+, and never asked/,
    withPc(async (pc) => {
      await addOtherServer(Segment.proxy);
      expect(await pc.dhcp(...UEFI)).toBe('other.efi');
    }, Segment.proxy),
  ],
  ['unknown-firmware', 'an Itanium asks', /architecture 2\b/, withPc((pc) => pc.dhcp(...asFirmware(2)))],
  [
    'loader-missing',
    'there is no iPXE for 32-bit UEFI',
    /32-bit UEFI/,
    withPc(
      (pc) => pc.dhcp(...asFirmware(6)),
      Segment.main,
      async () => [
        await server.api('POST /images', { body: { kind: 'ipxe', name: 'Script', script: '#!ipxe\nexit' } }),
      ],
    ),
  ],
  [
    'loader-not-started',
    'a PC stops after its loader',
    /snponly\.efi/,
    withPc(async (pc) => pc.fetch(await pc.dhcp(...UEFI))),
  ],
  [
    'grub-not-heard',
    'a PC stops after GRUB',
    /grubx64\.efi/,
    withPc(async (pc) => {
      await server.api('POST /machines', { body: { macs: [pc.mac], chain: 'secure-boot' } });
      await pc.fetch(await pc.dhcp(...UEFI));
      await pc.fetch('grubx64.efi');
    }),
  ],
  [
    'script-not-fetched',
    'HTTP is blocked for iPXE',
    /iPXE was told/,
    withPc(async (pc) => {
      await drop(pc.host, 'output', 'tcp dport 80');
      await pc.fetch(await pc.dhcp(...UEFI));
      await pc.fetch(await pc.dhcp(...UEFI, ...AS_IPXE), 1);
    }),
  ],
  ['nothing-selected', 'a PC stays at its menu', /menu/, withPc(runLoader, Segment.main, async () => [linux, rescue])],
  [
    'template-failed',
    'a command line grows too long',
    /"Endless"/,
    withPc(runLoader, Segment.main, async () => [
      await addLinux(
        'Endless',
        '{% if mac contains "00:05:" %}{% for n in (1..90000000) %}{{ mac }}{% endfor %}{% endif %}',
      ),
    ]),
  ],
  [
    'initrd-not-fetched',
    'a PC stops after its kernel',
    /vmlinuz/,
    withPc(async (pc) => pc.fetch((await runLoader(pc)).kernel)),
  ],
  [
    'image-not-started',
    'iPXE logs that the kernel would not run',
    /Exec format error/,
    withPc(async (pc) => {
      for (const url of Object.values(await runLoader(pc))) await pc.fetch(url);
      for (const line of [
        'Could not boot: Exec format error (https://ipxe.org/2e008081)',
        'Bootline: the image did not start.',
      ])
        await pc.host.succeed(['bash', '-c', `printf %s "$0" >/dev/udp/${SERVER}/514`, `<6>ipxe: ${line}`]);
    }),
  ],
];

const bootsOf = async ({ mac }: LabMachine) => (await server.api('GET /boots', { query: { mac } })).items;

describe.concurrent('a real fault gets its cause and no other', () => {
  it.for(FAULTS)('%s: %s', async ([code, , evidence, make]) => {
    const machine = await make();
    const cause = { code, message: expect.stringMatching(evidence), fix: expect.stringMatching(/\w/) };
    await eventually(async () => expect(await bootsOf(machine)).toMatchObject([{ cause }]), 40_000);
  });

  it('a good boot gets none, and its system is heard from', async () => {
    const pc = await newPc();
    for (const url of Object.values(await runLoader(pc))) await pc.fetch(url);
    await server.expectBoots(pc.mac, { state: 'served', cause: null });
    await pc.dhcp();
    await server.expectBoots(pc.mac, { state: 'booted', cause: null, imageName: 'Linux' });
  });
});

// Alone, because a change to the rules gives a machine that is in a loop a new boot.
it('boot-loop: a PC restarts each time that it has its loader', async () => {
  const pc = await newPc();
  for (let start = 0; start < 7; start++) await pc.fetch(await pc.dhcp(...UEFI));
  const message = expect.stringMatching(/^It started 7 times .* snponly\.efi/);
  await server.expectBoots(pc.mac, { state: 'stalled', cause: { code: 'boot-loop', message } });
});

it('leaves no code out', () => {
  // An outside API would govern every machine here, so test/api/outside.test.ts makes those faults.
  // The store's is made in object-store.test.ts.
  const codes = CAUSE_CODES.filter((code) => !/^(outside|store)-/.test(code));
  expect(new Set([...FAULTS.map(([code]) => code), 'boot-loop'])).toEqual(new Set(codes));
});
