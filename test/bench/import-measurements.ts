import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { get } from 'node:http';
import { availableParallelism, cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from '@bootline/contract/client';
import { BOOTLINE, cleanEnvironment } from '../support/command.ts';

const TOKEN = 'a-token-for-the-benchmark';
const SIZES = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [25_000, 50_000, 100_000];
const TICKS_PER_SECOND = 100;

function spreadsheet(rows: number, room: string) {
  const lines = Array.from({ length: rows }, (_, row) => {
    // Scattered, as real MAC addresses are, so that the index is not filled in order.
    const mac = `0200${(Math.imul(row + 1, 2654435761) >>> 0).toString(16).padStart(8, '0')}`;
    return `pc-${row},${mac},10.${row >> 16}.${(row >> 8) & 255}.${row & 255},${room}-${row % 200}\n`;
  });
  return new Blob(['Name,MAC,IP,Labels\n', lines.join('')]);
}

/** Of the server, its threads and its workers. */
function cpuSeconds(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ');
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);
  return children.reduce(
    (sum, child) => sum + cpuSeconds(child),
    (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND,
  );
}

async function measure(rows: number) {
  const data = mkdtempSync(join(tmpdir(), 'bootline-bench-'));
  const [program, ...args] = [...BOOTLINE, 'serve', '--data', data, '--listen', '127.0.0.1:18085'];
  const ports = ['--dhcp-port', '18086', '--tftp-port', '18087', '--http-port', '18088'];
  const env = cleanEnvironment({ BOOTLINE_ADMIN_TOKEN: TOKEN });
  const server = spawn(program!, [...args, ...ports], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(server, 'close');
  const origin = 'http://127.0.0.1:18085';
  const api = createClient({ origin, token: TOKEN });

  const step = async (name: string, room: string, status: 'add' | 'change' | 'unchanged', dryRun?: 'true') => {
    const upload = spreadsheet(rows, room);
    const [started, cpu] = [performance.now(), cpuSeconds(server.pid!)];
    const answer = api('POST /imports', { upload, query: { dryRun, limit: 100 } });
    const end = answer.then(() => performance.now());
    let slowest = 0;
    while (!(await Promise.race([end, sleep(200)]))) {
      const asked = performance.now();
      await new Promise((resolve, reject) =>
        get(`${origin}/healthz`, { agent: false }, (response) => resolve(response.resume())).on('error', reject),
      );
      slowest = Math.max(slowest, performance.now() - asked);
    }
    const { counts } = await answer;
    if (counts[status] !== rows) throw new Error(`Expected ${rows} to ${status}, and got ${JSON.stringify(counts)}.`);
    const [seconds, used] = [((await end) - started) / 1000, cpuSeconds(server.pid!) - cpu];
    return {
      ...{ rows, step: name, seconds: Number(seconds.toFixed(1)), 'CPU s': Number(used.toFixed(1)) },
      ...{ 'CPU µs a row': Math.round((used / rows) * 1e6), 'slowest /healthz ms': Math.round(slowest) },
      load: Number(loadavg()[0]!.toFixed(1)),
    };
  };

  try {
    await new Promise((resolve, reject) => {
      server.stdout.on('data', (chunk) => /is ready/.test(String(chunk)) && resolve(undefined));
      void ended.then(() => reject(new Error('The server ended before it was ready.')));
    });
    // While there is an installer, an import also works out who would start it.
    await api('POST /images', { body: { name: 'Installer', kind: 'ipxe', script: '#!ipxe\nexit\n', installer: true } });
    return [
      await step('preview', 'room', 'add', 'true'),
      await step('import', 'room', 'add'),
      await step('again', 'room', 'unchanged'),
      await step('all changed', 'hall', 'change'),
    ];
  } finally {
    server.kill();
    await ended;
    rmSync(data, { recursive: true });
  }
}

console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}, embedded database`);
for (const rows of SIZES) console.table(await measure(rows));
