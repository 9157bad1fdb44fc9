import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { missingSql } from './schema-diff.js';
import { root } from './shell.js';

const USAGE = `Usage: npm run migration -- NAME     write the next migration; NAME is letters, digits, - and _
       npm run migration -- --check  fail if the schema and the migrations differ
       --folder PATH                 use another folder than prisma/`;

function readArguments() {
  try {
    const { values, positionals } = parseArgs({
      options: { check: { type: 'boolean' }, folder: { type: 'string', default: join(root, 'prisma') } },
      allowPositionals: true,
    });
    const valid = values.check ? positionals.length === 0 : /^[\w-]+$/.test(positionals.join(' '));
    if (valid) return { check: values.check, folder: resolve(values.folder), name: positionals[0] };
  } catch (error) {
    console.error(error.message);
  }
  console.error(USAGE);
  process.exit(2);
}

/** The time in UTC, as Prisma writes it. It must sort last even if another author's clock was ahead. */
function nextPrefix(migrationsDir) {
  const now = Number(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  return Math.max(now, ...readdirSync(migrationsDir).map((entry) => (parseInt(entry, 10) || 0) + 1));
}

function write(migrationsDir, name, sql) {
  const folder = join(migrationsDir, `${nextPrefix(migrationsDir)}_${name.replaceAll('-', '_')}`);
  mkdirSync(folder);
  writeFileSync(join(folder, 'migration.sql'), sql);
  writeFileSync(join(migrationsDir, 'migration_lock.toml'), 'provider = "postgresql"\n');
  console.log(
    `Wrote ${relative(process.cwd(), folder)}/migration.sql. Read it: a rename appears as a drop and an add.`,
  );
}

const { check, folder, name } = readArguments();
const migrationsDir = join(folder, 'migrations');
try {
  const schema = readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.prisma'))
    .map((name) => readFileSync(join(folder, name), 'utf8'))
    .join('\n');
  mkdirSync(migrationsDir, { recursive: true });
  const sql = await missingSql(schema, migrationsDir);
  if (sql === undefined) console.log('The migrations match the schema.');
  else if (check) throw new Error(`The migrations lack this SQL. Run \`npm run migration -- NAME\`.\n\n${sql}`);
  else write(migrationsDir, name, sql);
} catch (error) {
  console.error(error.message ?? error);
  process.exitCode = 1;
}
