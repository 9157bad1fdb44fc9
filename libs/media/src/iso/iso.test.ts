import { describe, expect, it } from 'vitest';
import { recogniseBytes, textsOf } from '../source/recognise-bytes.ts';
import { SourceError } from '../source/source-error.ts';
import { isoBytes, type SyntheticFiles } from './synthetic.ts';

const LIVE = { 'live/vmlinuz': 'kernel', 'live/initrd.img': 'initrd', 'live/filesystem.squashfs': 'root' };
const PAIR = { 'k/one': 'first', 'k/two': 'second', 'k/rd': 'ramdisk', 'k/ucode': 'microcode' };

async function linuxFrom(files: SyntheticFiles | Buffer) {
  const found = await recogniseBytes(Buffer.isBuffer(files) ? files : isoBytes(files));
  if (found.kind !== 'linux') throw new Error(`Recognised as ${found.kind}`);
  return { ...found, texts: await textsOf([found.kernel!, ...found.initrds]) };
}

/** The directory record that carries this Rock Ridge name. */
function recordOf(image: Buffer, name: string) {
  return image.subarray(image.indexOf(`NM${String.fromCharCode(name.length + 5)}\x01\0${name}`) - 36);
}

describe('the index', () => {
  it('resolves links, and leaves out those that loop, dangle or lead outside', async () => {
    const image = isoBytes({
      ...LIVE,
      'dists/bookworm/Release': 'release',
      'dists/stable': { link: 'bookworm' },
      alias: { link: 'dists/stable/../stable/Release' },
      debian: { link: '.' },
      loop: { link: 'loop' },
      gone: { link: 'nothing' },
      absolute: { link: '/live/vmlinuz' },
      above: { link: '../live/vmlinuz' },
    });
    const { disc } = await linuxFrom(image);
    expect(Object.keys(disc!).sort()).toEqual(
      [...Object.keys(LIVE), 'alias', 'dists/bookworm/Release', 'dists/stable/Release'].sort(),
    );
    const [offset, length] = disc!.alias![0]!;
    expect(image.toString('latin1', offset, offset + length)).toBe('release');
  });

  it('joins the records of a file that is in several pieces', async () => {
    const image = isoBytes({ 'live/part': 'a'.repeat(2048), ...LIVE });
    recordOf(image, 'part')[25] = 0x80;
    expect((await linuxFrom(image)).texts.vmlinuz).toBe(`${'a'.repeat(2048)}kernel`);
  });
});

it('pairs a versioned kernel with the initrd of the same version', async () => {
  const { texts } = await linuxFrom({
    'live/filesystem.squashfs': 'root',
    'live/initrd.img-6.1': 'old initrd',
    'live/vmlinuz-6.12': 'kernel',
    'live/initrd.img-6.12': 'initrd',
  });
  expect(texts).toEqual({ 'vmlinuz-6.12': 'kernel', 'initrd.img-6.12': 'initrd' });
});

it('reports an empty kernel as an error', async () => {
  const { problems } = await linuxFrom({ ...LIVE, 'live/vmlinuz': '' });
  expect(problems).toEqual([{ severity: 'error', message: expect.stringContaining('"live/vmlinuz" is empty') }]);
});

describe('an unknown ISO', () => {
  it("follows GRUB's includes and variables to the default entry", async () => {
    const found = await linuxFrom({
      ...PAIR,
      'boot/grub/grub.cfg': 'set default="1"\r\nset opts="quiet a=b"\r\nsource $prefix/more.cfg\r\n',
      'boot/grub/more.cfg': `configfile /boot/grub/grub.cfg
        menuentry 'One' {
          linux /k/one
        }
        menuentry "Install two" --class os {
          linuxefi ($root)/k/two \${opts} \\
            last
          initrdefi /k/ucode /k/rd
        }`,
    });
    expect(found).toMatchObject({ cmdline: 'quiet a=b last', installer: true });
    expect(Object.values(found.texts)).toEqual(['second', 'microcode', 'ramdisk']);
    expect(found.problems).toEqual([{ severity: 'warning', message: expect.stringContaining('look for its disc') }]);
  });

  it("takes isolinux's marked entry, and not its help text", async () => {
    const found = await linuxFrom({
      ...PAIR,
      'isolinux/isolinux.cfg': 'DEFAULT vesamenu.c32\nMENU INCLUDE menu.cfg',
      'isolinux/menu.cfg': `LABEL one
        KERNEL /k/one
        LABEL two
        MENU DEFAULT
        KERNEL ../k/two
        APPEND initrd=/k/ucode,/K/RD quiet
        TEXT HELP
        Linux for everyone
        ENDTEXT`,
    });
    expect(found).toMatchObject({ cmdline: 'quiet', installer: false });
    expect(Object.values(found.texts)).toEqual(['second', 'microcode', 'ramdisk']);
  });

  it('is not held up by variables that double on every line', async () => {
    const menu = `set a=x\n${'set a=$a$a\n'.repeat(200)}menuentry one {\nlinux /k/one quiet $a\n}`;
    expect(await linuxFrom({ ...PAIR, 'grub.cfg': menu })).toMatchObject({ cmdline: 'quiet' });
  });

  it('passes on no argument that a template or loader would act on', async () => {
    const menu = 'label a\nkernel /k/one\nappend ro {{serial}} {%raw%} && x=${uuid} ; é quiet';
    const { cmdline, problems } = await linuxFrom({ ...PAIR, 'isolinux.cfg': menu });
    expect(cmdline).toBe('ro quiet');
    expect(problems[1]?.message).toMatch(/Left out.*\{\{serial\}\}/);
  });
});

describe('refusals', () => {
  const looped = isoBytes({ ...LIVE, 'inner/file': 'x' });
  recordOf(looped, 'inner').writeUInt32LE(18, 2);
  const huge = isoBytes(LIVE);
  recordOf(huge, 'live').writeUInt32LE(0xffffffff, 10);

  it.each([
    ['a cut-off ISO', isoBytes(LIVE).subarray(0, -2048), /cut off.*2,048 bytes or more are missing/],
    ['a loop of folders', looped, /folders form a loop/],
    ['a folder of 4 GB', huge, /a folder claims to take 4.3 GB/],
    ['folders without end', isoBytes({ [`${'a/'.repeat(40)}b`]: 'x' }), /more than 32 folders deep/],
    ['a data disc', isoBytes({ 'notes.txt': 'x' }), /cannot be booted.*no GRUB or isolinux menu/],
    ['a UEFI program alone', isoBytes({ 'EFI/BOOT/BOOTX64.EFI': 'x' }), /BOOTX64.EFI.*use kind file/],
    ['memdisk', isoBytes({ memdisk: 'x', 'isolinux.cfg': 'label a\nkernel memdisk' }), /no entry of its menu/],
    ['a family without its kernel', isoBytes({ 'live/filesystem.squashfs': 'x' }), /Debian live.*lacks live\/vmlinuz/],
  ])('says what is wrong with %s', async (_what, bytes, message) => {
    const attempt = recogniseBytes(bytes);
    await expect(attempt).rejects.toThrow(SourceError);
    await expect(attempt).rejects.toThrow(message);
  });
});
