import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { BootSpec, ScriptLoader } from './dialect.ts';
import { bootScript, diskScript, menuScript, startScript } from './scripts.ts';

const base = 'http://192.0.2.10:8081';
const entries = [
  { key: 3, title: 'Rescue' },
  { key: 8, title: 'Install' },
];

const linesOf = (script: string): string[] => script.split('\n').map((line) => line.trim());
const boot = (loader: ScriptLoader, spec: BootSpec): string[] =>
  linesOf(bootScript(loader, { base, title: 'Test', boot: spec }));
const linux = (loader: ScriptLoader, cmdline: string, ...initrds: string[]): string[] =>
  boot(loader, { kind: 'linux', kernel: 'g/linux', initrds, cmdline });

describe('iPXE', () => {
  const kernelLine = (cmdline: string): string => `kernel --name kernel ${base}/g/linux ${cmdline} || goto retry`;

  it('gives each initrd a name of its own and tells the kernel, without which UEFI finds no root', () => {
    const lines = linux('ipxe', 'quiet --- x', 'a/initrd.img', 'b/initrd.img?v=2', 'c/KERNEL');
    expect(lines.filter((line) => /^(kernel|initrd) /.test(line))).toEqual([
      kernelLine('initrd=initrd.img initrd=2-initrd.img initrd=2-KERNEL quiet --- x'),
      `initrd --name initrd.img ${base}/a/initrd.img || goto retry`,
      `initrd --name 2-initrd.img ${base}/b/initrd.img%3Fv%3D2 || goto retry`,
      `initrd --name 2-KERNEL ${base}/c/KERNEL || goto retry`,
    ]);
  });

  it.each(['initrd=initrd.img', 'initrd=copied/from/pxelinux.gz'])("does not double the administrator's %s", (own) => {
    expect(linux('ipxe', `${own} rd.initrd=1`, 'g/initrd.img')).toContain(kernelLine('initrd=initrd.img rd.initrd=1'));
  });

  it('hides from its parser the words that would end a command line, and leaves the rest', () => {
    const lines = linux('ipxe', 'a="b ; c" d=e;f&g || && #h ${net0/mac}');
    expect(lines).toContain(kernelLine('a="b ${}; c" d=e;f&g ${}|| ${}&& ${}#h ${net0/mac}'));
  });

  it('tells PXELINUX where its tree is, also beside a proxy', () => {
    const lines = boot('ipxe', { kind: 'file', file: 'g/my tree/pxelinux.0', tftpAddress: '192.0.2.10' });
    expect(lines).toEqual(
      expect.arrayContaining([
        'set netX/next-server 192.0.2.10 ||',
        'isset ${proxydhcp/filename} && set proxydhcp/filename:uristring g/my%20tree/pxelinux.0 ||',
        'set netX/210:string tftp://192.0.2.10/g/my%20tree/ ||',
      ]),
    );
  });

  it("leaves iPXE's settings in a script's URL", () => {
    const lines = boot('ipxe', { kind: 'url', url: 'http://boot.example/a b?mac=${mac}' });
    expect(lines).toContain('chain --replace --autofree http://boot.example/a%20b?mac=${mac} || goto retry');
  });

  it('keeps an IPv6 address whole', () => {
    expect(startScript('ipxe', { base: 'tftp://[fd77::1]', pass: 'abc' })).toContain(
      ' tftp://[fd77::1]/bootline/abc/ipxe/menu/',
    );
  });

  it('does not expand a setting in a title', () => {
    expect(diskScript('ipxe', 'Café ${password}')).toBe('#!ipxe\necho Bootline: Cafe $ {password}\nexit 1\n');
  });
});

describe('GRUB', () => {
  it('passes a quoted argument as one, and loads every initrd', () => {
    const lines = linux('grub', 'initrd=x a="b c" ds=n;s=$x', 'g/one', 'g/two');
    expect(lines).toContain("if linux '/g/linux' 'a=b c' 'ds=n;s=$x'; then");
    expect(lines).toContain("if initrd '/g/one' '/g/two'; then");
  });

  it('says that it cannot run an iPXE script', () => {
    expect(boot('grub', { kind: 'url', url: base }).join('\n')).toMatch(/needs iPXE.*bootline_leave/s);
  });
});

describe('U-Boot', () => {
  it('gets the kernel, the initrd and the command line as one label', () => {
    expect(linux('u-boot', 'quiet', 'g/initrd.gz')).toEqual(
      expect.arrayContaining(['kernel g/linux', 'initrd g/initrd.gz', 'append quiet']),
    );
  });

  it('does not start a kernel with only the first of its initrds', () => {
    expect(linux('u-boot', '', 'g/one', 'g/two').join('\n')).toMatch(/several initrds.*localboot/s);
  });
});

it.each([
  ['ipxe', 8, 'choose --default 8 --timeout 5000 choice || set choice disk'],
  ['ipxe', 99, 'choose --default disk --timeout 5000 choice || set choice disk'],
  ['grub', 8, 'set default=1'],
  ['grub', 99, 'set default=2'],
] as const)('a menu for %s with the default %i has "%s"', (loader, defaultKey, line) => {
  const script = menuScript(loader, { base, entries, defaultKey, seconds: 5 });
  expect(linesOf(script)).toContain(line);
  expect(script).toMatch(/Rescue.*Install.*Boot from disk/s);
});

describe('hostile text', () => {
  /** What is left of a script once all that its loader takes for an argument is removed. */
  const skeleton: Record<ScriptLoader, (script: string) => unknown> = {
    ipxe: (script) =>
      script
        .replace(/\\\r?\n/g, '')
        .split('\n')
        .map((line) => line.split(/[ \t\v\f\r]+/).filter((word, at) => at === 0 || /^(#.*|;|&&|\|\|)$/s.test(word))),
    grub: (script) => script.replace(/( ?(?:'[^']*'|\\'))+/g, '').replace(/"\/bootline\/[\w%./-]*?\/grub\//g, ''),
    'u-boot': (script) =>
      script
        .split(/[\r\n]/)
        .flatMap((line) => /^ *(?!append)(\w+) [^#\s]/.exec(line)?.[1] ?? line.match(/^(?! *append [^#\s]).+/) ?? []),
  };

  const pieces = [
    '\n',
    '\r',
    '\0',
    '\t',
    ' ',
    ';',
    '&&',
    '||',
    '#',
    '\\',
    "'",
    '"',
    '`',
    '${',
    '}',
    '$x',
    '--',
    'shell',
    '\ud800',
    '\u2028',
    '；',
  ];
  const hostile = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 12 }).map((parts) => parts.join(''));

  function scripts(loader: ScriptLoader, text: string): string[] {
    const specs: BootSpec[] = [
      { kind: 'linux', kernel: text, initrds: [text], cmdline: text },
      { kind: 'file', file: text, tftpAddress: text },
      { kind: 'url', url: text },
    ];
    return [
      startScript(loader, { base: text, pass: text }),
      menuScript(loader, { base: text, pass: text, entries: [{ key: 1, title: text }], defaultKey: 1, seconds: 1 }),
      diskScript(loader, text),
      ...specs.map((spec) => bootScript(loader, { base: text, title: text, boot: spec })),
    ];
  }

  it.each(['ipxe', 'grub', 'u-boot'] as const)('adds no command for %s', (loader) => {
    const plain = scripts(loader, 'plain').map(skeleton[loader]);
    const property = fc.property(hostile, (text) => {
      const written = scripts(loader, text);
      expect(written.map(skeleton[loader])).toEqual(plain);
      expect(written.join('')).not.toContain('\0');
    });
    fc.assert(property, { seed: 175, numRuns: 1000 });
  });
});
