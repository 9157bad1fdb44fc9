import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PrismaPg } from '@prisma/adapter-pg';
import { bindMigrationAwareSqlAdapterFactory, ColumnTypeEnum } from '@prisma/driver-adapter-utils';
import * as bindings from '@prisma/schema-engine-wasm/schema_engine_bg';
import { build } from 'esbuild';
import pg from 'pg';
import { root } from './shell.js';

/**
 * The SQL that would bring the migrations up to the schema, or undefined when they agree. The migrations are really
 * run, on a throwaway embedded database, and it is that database which is compared.
 */
export async function missingSql(schema, migrationsDir) {
  const cache = join(root, 'node_modules/.cache');
  mkdirSync(cache, { recursive: true });
  const bundleDir = mkdtempSync(join(cache, 'bootline-migration-'));
  const dataDir = mkdtempSync(join(tmpdir(), 'bootline-migration-'));
  let backend;
  try {
    const { startEmbedded, migrate, readMigrations } = await loadDatabaseLibrary(bundleDir);
    backend = await startEmbedded({ dataDir, threadScript: join(bundleDir, 'pglite-thread.mjs') });
    await migrate(backend.pool, await readMigrations(migrationsDir));
    return await diff(backend.pool, schema);
  } finally {
    await backend?.close();
    for (const folder of [bundleDir, dataDir]) rmSync(folder, { recursive: true, force: true });
  }
}

/** Only the parts that need no generated client, which may be stale or missing while the schema is being changed. */
async function loadDatabaseLibrary(outdir) {
  const modules = ['embedded', 'migrate', 'migration-files'];
  await build({
    entryPoints: [...modules, 'pglite-thread'].map((name) => join(root, 'libs/database/src', `${name}.ts`)),
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
  const loaded = await Promise.all(modules.map((name) => import(pathToFileURL(join(outdir, `${name}.mjs`)))));
  return Object.assign({}, ...loaded);
}

async function diff(pool, schema) {
  const path = 'schema.prisma';
  const files = [{ path, content: schema }];
  const engine = await loadSchemaEngine().new(
    { datamodels: [[path, schema]] },
    () => undefined,
    bindMigrationAwareSqlAdapterFactory(await catalogueAdapter(pool)),
  );
  const { exitCode, stdout } = await engine.diff({
    from: { tag: 'schemaDatasource', files, configDir: root },
    to: { tag: 'schemaDatamodel', files },
    script: true,
    exitCode: true,
    filters: { externalTables: [], externalEnums: [] },
  });
  return exitCode === 0 ? undefined : `${stdout.trim()}\n`;
}

/** The engine reads the catalogue, whose one-byte "char" type Prisma's adapter refuses and the engine insists on. */
async function catalogueAdapter(pool) {
  const { CHAR, TEXT } = pg.types.builtins;
  const factory = new PrismaPg(pool);
  const adapter = await factory.connect();
  const [performIO, queryRaw] = [adapter.performIO.bind(adapter), adapter.queryRaw.bind(adapter)];
  const originalTypes = new WeakMap();
  adapter.performIO = async (query) => {
    const result = await performIO(query);
    const types = result.fields.map((field) => field.dataTypeID);
    originalTypes.set(query, types);
    for (const field of result.fields) if (field.dataTypeID === CHAR) field.dataTypeID = TEXT;
    return result;
  };
  adapter.queryRaw = async (query) => {
    const result = await queryRaw(query);
    const restore = (type, index) => (originalTypes.get(query)[index] === CHAR ? ColumnTypeEnum.Character : type);
    return { ...result, columnTypes: result.columnTypes.map(restore) };
  };
  return Object.assign(factory, { connect: async () => adapter });
}

/** The package's own entry imports its .wasm file as a module, which Node 20 cannot do. */
function loadSchemaEngine() {
  globalThis.PRISMA_WASM_PANIC_REGISTRY = { set_message: (message) => console.error(message) };
  const file = new URL('schema_engine_bg.wasm', import.meta.resolve('@prisma/schema-engine-wasm'));
  const module = new WebAssembly.Module(readFileSync(file));
  const { exports } = new WebAssembly.Instance(module, { './schema_engine_bg.js': bindings });
  bindings.__wbg_set_wasm(exports);
  exports.__wbindgen_start();
  return bindings.SchemaEngine;
}
