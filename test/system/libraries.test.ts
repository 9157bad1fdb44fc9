import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { run } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const scratch = scratchFolder();

/** Each has a mistake that must be caught, since a package whose types fell back to `any` would pass the rest. */
const CONSUMERS = {
  dhcp: `
    import { decodeDhcp } from '@bootline/dhcp';
    const decoded = decodeDhcp(Buffer.alloc(0));
    export const xid: number = decoded.ok ? decoded.packet.xid : 0;
    // @ts-expect-error
    decodeDhcp('text');`,
  bsdp: `
    import { BsdpSession } from '@bootline/bsdp';
    const [reply] = await (await BsdpSession.open({ server: '', mac: '', model: '' })).list();
    export const file: string = reply.packet.file;
    // @ts-expect-error
    reply.packet.noSuchField;`,
  tftp: `
    import { HttpRelay, TftpServer } from '@bootline/tftp';
    const relay = new HttpRelay();
    export const server = new TftpServer({ read: (request) => relay.read('', request.file, request) });
    // @ts-expect-error
    new TftpServer({ read: (request) => request.client.port });`,
};
const NAMES = Object.keys(CONSUMERS);

async function succeed(command: string[], cwd?: string) {
  const { status, stdout, stderr } = await run(command, { cwd, timeout: 110_000 });
  expect({ status, stderr }, stdout).toEqual({ status: 0, stderr: '' });
  return stdout;
}

const installed = (name: string) => join(scratch, name, 'node_modules/@bootline', name);

/** Each library gets a project of its own, with only the packages that it declares. */
beforeAll(async () => {
  await succeed([process.execPath, join(ROOT, 'tools/pack-libraries.js'), scratch]);
  for (const name of NAMES) {
    const tarball = readdirSync(scratch).find((file) => file.startsWith(`bootline-${name}-`))!;
    mkdirSync(installed(name), { recursive: true });
    await succeed(['tar', '-xzf', join(scratch, tarball), '-C', installed(name), '--strip-components=1']);
    const manifest = JSON.parse(readFileSync(join(installed(name), 'package.json'), 'utf8'));
    for (const used of Object.keys(manifest.dependencies)) {
      if (manifest.bundleDependencies.includes(used)) continue;
      cpSync(join(ROOT, 'node_modules', used), join(scratch, name, 'node_modules', used), { recursive: true });
    }
  }
});

describe.concurrent.each(NAMES)('@bootline/%s, packed and unpacked alone', (name) => {
  test('runs every example of its README, and prints what each `// =>` says', async () => {
    const readme = readFileSync(join(installed(name), 'README.md'), 'utf8');
    const examples = [...readme.matchAll(/^```js\n(.*?)^```/gms)].map((match) => match[1]!);
    expect(examples).not.toEqual([]);
    for (const [index, example] of examples.entries()) {
      const folder = join(scratch, name, `example-${index}`);
      mkdirSync(folder);
      writeFileSync(join(folder, 'example.mjs'), example);
      const printed = await succeed([process.execPath, 'example.mjs'], folder);
      for (const [, promised] of example.matchAll(/\/\/ => (.*)/g)) expect(printed.split('\n')).toContain(promised);
    }
  });

  test('names every export in its README', () => {
    const [index, readme] = ['dist/index.d.ts', 'README.md'].map((file) =>
      readFileSync(join(installed(name), file), 'utf8'),
    );
    const exported = [...index!.matchAll(/^export.*?\{(.*?)\}/gms)].flatMap(([, list]) =>
      list!.match(/\b(?!type\b)\w+/g)!,
    );
    expect(exported.length).toBeGreaterThan(20);
    expect(exported.filter((each) => !new RegExp(`\`(new )?${each}\\b`).test(readme!))).toEqual([]);
  });

  test('holds no tests and no TypeScript source', () => {
    const files = readdirSync(installed(name), { recursive: true, encoding: 'utf8' });
    expect(files).toContain('dist/index.js');
    expect(files.filter((file) => /test|(?<!\.d)\.ts$/.test(file))).toEqual([]);
  });
});

test.concurrent('a strict TypeScript project can use all three', async () => {
  mkdirSync(join(scratch, 'node_modules/@types'), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules/@types/node'), join(scratch, 'node_modules/@types/node'));
  for (const [name, source] of Object.entries(CONSUMERS)) writeFileSync(join(scratch, name, 'consumer.mts'), source);
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    lib: ['ES2023'],
    skipDefaultLibCheck: true,
    noEmit: true,
  };
  const files = NAMES.map((name) => `${name}/consumer.mts`);
  writeFileSync(join(scratch, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  expect(await succeed([process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', scratch])).toBe('');
});
