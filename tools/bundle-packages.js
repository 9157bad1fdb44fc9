// Node takes longer to find and read a package's hundreds of files than to run them, so those of every start are bundled.
import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from './shell.js';

/** Bundled with all that they import. Any other package stays in `node_modules`, and should be loaded on first use. */
const BUNDLED = new Set([
  ...['@nestjs/common', '@nestjs/core', '@nestjs/platform-express', '@nestjs/platform-socket.io', '@nestjs/websockets'],
  ...['@prisma/adapter-pg', '@prisma/client', '@tus/file-store', '@tus/server', '@xmldom/xmldom', 'asn1js', 'chokidar'],
  ...['cli-progress', 'commander', 'compression', 'cookie', 'csv-parse', 'csv-stringify', 'env-paths', 'express'],
  ...['helmet', 'liquidjs', 'lru-cache', 'otpauth', 'pg', 'plist', 'reflect-metadata', 'rxjs', 'socket.io'],
  ...['string-width', 'uuid', 'yaml', 'yauzl', 'zod'],
]);

/** The bundled packages try these, and do without them. */
const OPTIONAL = new Set([
  ...['@nestjs/microservices', 'class-transformer', 'class-validator', 'file-type'],
  ...['bufferutil', 'utf-8-validate', 'pg-native', 'supports-color', '@redis/client', 'ioredis'],
]);

/** CommonJS packages load Node's own modules with `require`, which an ES module lacks. */
export const REQUIRE =
  "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);";

const packageOf = (path) => /^(@[^/]+\/)?[^/]+/.exec(path)[0];

/** Prisma hands `wasm` to `Buffer.from`, which calls `valueOf`. */
const READS_ON_USE = `
  import { readFileSync } from 'node:fs';
  import file from '#query-compiler';
  export const wasm = { valueOf: () => readFileSync(new URL(file, import.meta.url)) };`;

export const packages = {
  name: 'packages',
  setup(build) {
    build.onResolve({ filter: /^[@a-z]/ }, ({ path, importer, kind }) => {
      if (kind === 'entry-point' || isBuiltin(path) || path.startsWith('@bootline/')) return undefined;
      const name = packageOf(path);
      const bundled = importer.includes('node_modules') ? !OPTIONAL.has(name) : BUNDLED.has(name);
      return bundled ? undefined : { external: true };
    });
    // Prisma ships its query compiler as 4 MB of base64 in a script, which would stay in memory. Here it is a file.
    build.onLoad({ filter: /\.wasm-base64\.mjs$/ }, ({ path }) => ({ contents: READS_ON_USE, pluginData: path }));
    build.onResolve({ filter: /^#query-compiler$/ }, ({ pluginData }) => {
      return { path: 'query-compiler.wasm', namespace: 'base64', pluginData };
    });
    build.onLoad({ filter: /^/, namespace: 'base64' }, async ({ pluginData }) => {
      const { wasm } = await import(pathToFileURL(pluginData));
      return { contents: Buffer.from(wasm, 'base64'), loader: 'file' };
    });
    // Large tables stay JSON, which is quicker to read than a script. Those of encodings are read only on use.
    build.onLoad({ filter: /(iconv-lite[\\/]encodings|mime-db)[\\/].*\.json$/ }, ({ path }) => {
      return { contents: readFileSync(path), loader: 'copy' };
    });
    // Zod's messages in fifty other languages.
    build.onLoad({ filter: /zod[\\/]v4[\\/]locales[\\/]index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    }));
  },
};

/** The licences of the packages in a bundle, which must travel with their code. */
export function licencesOf({ inputs }) {
  const folders = Object.keys(inputs).flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const read = (file) => readFileSync(join(root, folder, file), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const texts = readdirSync(join(root, folder)).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
    return [`=== ${name} ${version} (${license ?? 'see below'})`, ...texts.map(read)].join('\n\n');
  });
  return notices.join('\n\n');
}
