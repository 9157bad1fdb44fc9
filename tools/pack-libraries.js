// Packs the protocol libraries for use outside Bootline: node tools/pack-libraries.js [FOLDER]
// Their manifests are made here, because one in libs/ would be a second package to npm and to Nx.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve, sep } from 'node:path';
import typescript from 'typescript';
import { root, run } from './shell.js';

/** Each comes after those that it uses. */
const LIBRARIES = {
  dhcp: 'DHCPv4, BOOTP and DHCPv6 codecs, and a DHCP server state machine with no I/O',
  bsdp: "Apple's Boot Server Discovery Protocol (NetBoot): a client, and the server's messages",
  tftp: 'A TFTP server and client, with streams, windows, IPv6 and an HTTP relay',
};
const SCOPE = '@bootline/';

const project = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const destination = resolve(process.argv[2] ?? join(root, 'packed'));
const stage = mkdtempSync(join(tmpdir(), 'bootline-pack-'));
process.on('exit', () => rmSync(stage, { recursive: true, force: true }));

compile();
for (const name of Object.keys(LIBRARIES)) describe(name);
mkdirSync(destination, { recursive: true });
const folders = Object.keys(LIBRARIES).map((name) => join(stage, name));
run('npm', ['pack', '--offline', '--loglevel=error', '--pack-destination', destination, ...folders], { cwd: stage });

/** Only what an index reaches is written, which leaves out the tests and their helpers. */
function compile() {
  const { config } = typescript.readConfigFile(join(root, 'tsconfig.base.json'), typescript.sys.readFile);
  const program = typescript.createProgram(
    Object.keys(LIBRARIES).map((name) => join(root, 'libs', name, 'src/index.ts')),
    {
      ...typescript.parseJsonConfigFileContent(config, typescript.sys, root).options,
      types: ['node'],
      typeRoots: [join(root, 'node_modules/@types')],
      rootDir: join(root, 'libs'),
      outDir: stage,
      noEmit: false,
      // Checking is the job of `npm run typecheck`.
      noCheck: true,
      declaration: true,
      stripInternal: true,
      rewriteRelativeImportExtensions: true,
    },
  );
  const { diagnostics } = program.emit(undefined, (path, text) => {
    const [name, , ...rest] = relative(stage, path).split(sep);
    const file = join(stage, name, 'dist', ...rest);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, path.endsWith('.d.ts') ? forConsumers(text) : text);
  });
  for (const { file, messageText } of diagnostics) {
    console.error(`${file?.fileName}: ${typescript.flattenDiagnosticMessageText(messageText, '\n')}`);
  }
  if (diagnostics.length > 0) process.exit(1);
}

/** TypeScript leaves `.ts` in a declaration's imports, and does not say that it needs Node's types. */
function forConsumers(declaration) {
  return `/// <reference types="node" />\n${declaration.replace(/(['"]\.\.?\/[^'"]+)\.ts(['"])/g, '$1.js$2')}`;
}

function describe(name) {
  const folder = join(stage, name);
  const packages = importedPackages(folder);
  // Ours travel inside the tarball, so that it installs with no other of ours at hand.
  const ours = packages.filter((used) => used.startsWith(SCOPE));
  for (const used of ours) {
    cpSync(join(stage, used.slice(SCOPE.length)), join(folder, 'node_modules', used), { recursive: true });
  }
  const manifest = {
    name: SCOPE + name,
    version: project.version,
    description: LIBRARIES[name],
    license: project.license,
    type: 'module',
    types: './dist/index.d.ts',
    exports: { '.': { types: './dist/index.d.ts', default: './dist/index.js' }, './package.json': './package.json' },
    sideEffects: false,
    engines: project.engines,
    dependencies: Object.fromEntries(packages.map((used) => [used, versionOf(used)])),
    bundleDependencies: ours,
    peerDependencies: { '@types/node': '>=20' },
    peerDependenciesMeta: { '@types/node': { optional: true } },
  };
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  writeFileSync(join(folder, 'README.md'), readmeOf(name));
}

function importedPackages(folder) {
  const specifiers = readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.js'))
    .flatMap((file) => typescript.preProcessFile(readFileSync(join(folder, file), 'utf8')).importedFiles)
    .map(({ fileName }) => fileName)
    .filter((specifier) => !/^(\.|node:)/.test(specifier));
  return [...new Set(specifiers.map((specifier) => /^(@[^/]+\/)?[^/]+/.exec(specifier)[0]))].sort();
}

function versionOf(used) {
  const version = used.startsWith(SCOPE)
    ? project.version
    : { ...project.devDependencies, ...project.dependencies }[used];
  if (!version) throw new Error(`A library imports ${used}, which is not among the dependencies in package.json`);
  return version;
}

/** A link into the repository would lead nowhere from a package, so it becomes the file's path. */
function readmeOf(name) {
  const folder = join(root, 'libs', name);
  return readFileSync(join(folder, 'README.md'), 'utf8').replace(
    /\[([^\]]+)\]\((?!https?:|#)([^)\s]+)\)/g,
    (_, text, target) => `${text} (\`${relative(root, join(folder, target))}\` in Bootline's source)`,
  );
}
