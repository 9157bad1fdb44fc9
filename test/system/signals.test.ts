import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, test } from 'vitest';
import { run } from '../support/command.ts';
import { loopbackMac, randomMac } from '../support/loopback-mac.ts';
import { decodeSpans } from '../support/otlp.ts';
import { type Receiver, startReceiver } from '../support/receiver.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, eventually, freePort, startServer, type TestServer } from '../support/server.ts';

// One good boot and one refused one, as each kind of signal shows them.

const ODD_MODEL = 'Odd"} 1\\Mac';
const folder = scratchFolder();
const logFile = join(folder, 'bootline.log');
let server: TestServer;
let collector: Receiver;
let good: Awaited<ReturnType<typeof refusedBoot>>;
let refused: typeof good;

async function refusedBoot() {
  const mac = await loopbackMac(server, { model: ODD_MODEL });
  await mac.briefly.list();
  return mac.bootIn('refused');
}

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Rescue.nbi'), {
    plist: { IsDefault: true, EnabledSystemIdentifiers: ['iMac14,2'] },
  });
  collector = await startReceiver();
  server = await startServer({
    library,
    args: ['--log-file', logFile, '--log-level', 'debug', '--mode', 'pool', '--pool', '127.0.9.1-127.0.9.9'],
    env: { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, OTEL_EXPORTER_OTLP_HEADERS: 'x-team=lab' },
  });
  const mac = randomMac();
  await server.probe('--mac', mac, '--model', 'iMac14,2');
  good = await eventually(async () => {
    const [boot] = (await server.api('GET /boots', { query: { mac } })).items;
    const whole = await server.api('GET /boots/:id', { params: boot! });
    expect(whole.state).toBe('served');
    expect(whole.events.map(({ transfer }) => transfer?.outcome)).not.toContain('running');
    return whole;
  });
  refused = await refusedBoot();
});

test('promtool accepts the metrics, which agree with the boots and hold no text from a packet', async () => {
  const response = await server.api.download('GET /metrics');
  const text = await response.text();
  writeFileSync(join(folder, 'metrics'), text);
  expect(await run(['sh', '-c', 'promtool check metrics < metrics'], { cwd: folder })).toMatchObject({
    status: 0,
    stderr: '',
  });

  const { bytes } = await server.api('GET /boots/:id', { params: good });
  const sent = [...text.matchAll(/^bootline_transfer_bytes_total\S+ (\d+)$/gm)].map(([, count]) => Number(count));
  expect(sent[0]! + sent[1]!).toBe(bytes);
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'bootline_boots_started_total 2',
      'bootline_boots_total{state="served",cause="none"} 1',
      'bootline_boots_total{state="refused",cause="model-unsupported"} 1',
      'bootline_boot_duration_seconds_bucket{le="+Inf"} 1',
      'bootline_transfers_total{protocol="tftp",outcome="complete"} 2',
      'bootline_pool_addresses{network="127.0.0.0/8"} 9',
      'bootline_worker_up{worker="dhcp"} 1',
      expect.stringMatching(/^process_resident_memory_bytes \d+$/),
    ]),
  );
  expect(text).not.toContain('Odd');
});

test('Prometheus scrapes them with a token', async () => {
  const job = {
    ...{ job_name: 'bootline', metrics_path: '/api/v1/metrics', scrape_interval: '1s' },
    authorization: { credentials: ADMIN_TOKEN },
    static_configs: [{ targets: [new URL(server.url).host] }],
  };
  writeFileSync(join(folder, 'prometheus.yml'), JSON.stringify({ scrape_configs: [job] }));
  const listen = `127.0.0.1:${await freePort()}`;
  const flags = ['--config.file=prometheus.yml', '--storage.tsdb.path=tsdb', `--web.listen-address=${listen}`];
  const prometheus = spawn('prometheus', flags, { cwd: folder, stdio: 'ignore' });
  await once(prometheus, 'spawn');
  const closed = once(prometheus, 'close');
  atEnd(() => (prometheus.kill('SIGKILL'), closed));
  await eventually(async () => {
    const answer = await fetch(`http://${listen}/api/v1/query?query=sum(bootline_boots_total)`);
    expect(await answer.json()).toMatchObject({ data: { result: [{ value: [expect.any(Number), '2'] }] } });
  }, 40_000);
});

test("each boot is one trace, at its events' own times, and a cause is an error", async () => {
  const spans = await eventually(async () => {
    const decoded = await decodeSpans(collector.requests.map(({ body }) => body));
    expect(decoded.filter(({ name }) => name === 'boot')).toHaveLength(2);
    return decoded;
  });
  expect(collector.requests[0]).toMatchObject({ path: '/v1/traces', headers: { 'x-team': 'lab' } });
  const nanoseconds = (time: string) => `${Date.parse(time)}000000`;
  const rootOf = ({ id }: { id: string }) => spans.find((span) => span['bootline.boot.id'] === id)!;

  const root = rootOf(good);
  expect(root).toMatchObject({ name: 'boot', start: nanoseconds(good.startedAt), 'bootline.image.name': 'Rescue' });
  expect([root.parent, root.error]).toEqual([undefined, undefined]);
  const steps = spans.filter(({ trace, id }) => trace === root.trace && id !== root.id);
  expect(steps.map(({ parent, start }) => [parent, start])).toEqual(
    good.events.map(({ at }) => [root.id, nanoseconds(at)]),
  );
  const kernel = good.events.find(({ transfer }) => transfer?.file.endsWith('kernelcache'))!;
  expect(steps.find(({ name }) => name === 'tftp kernel')).toMatchObject({
    end: nanoseconds(kernel.lastAt),
    'bootline.transfer.bytes': String(kernel.transfer!.bytes),
  });
  expect(rootOf(refused)).toMatchObject({ code: '2', 'error.type': 'model-unsupported' });
  expect(rootOf(refused).trace).not.toBe(root.trace);
});

test('the log file holds JSON lines with fields, and is made anew after it is moved away', async () => {
  const lines = () =>
    readFileSync(logFile, 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line) as object);
  await eventually(() =>
    expect(lines()).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ level: 'debug', bootId: good.id, mac: good.mac, step: 'transfer' }),
        expect.objectContaining({ level: 'info', bootId: good.id, state: 'served', image: 'Rescue' }),
        expect.objectContaining({ level: 'warn', bootId: refused.id, cause: 'model-unsupported', model: ODD_MODEL }),
        expect.objectContaining({ source: 'nest' }),
      ]),
    ),
  );
  renameSync(logFile, `${logFile}.1`);
  const { id } = await refusedBoot();
  await eventually(() => expect(lines()).toContainEqual(expect.objectContaining({ bootId: id, state: 'refused' })));
});

test('a collector that fails is reported, and one that hangs holds up neither a boot nor the end', async () => {
  collector.status = 400;
  await refusedBoot();
  await eventually(async () => expect((await server.api('GET /signals')).traces.error).toMatch(/cannot be sent/));
  collector.status = 0;
  await refusedBoot();
  await eventually(() => expect(collector.requests.at(-1)?.status).toBe(0));
  await refusedBoot();
  expect(await server.stop()).toBe(0);
});

test('rsyslog reads the log over UDP, TCP and its local socket', async () => {
  const [port, socket, output] = [await freePort(), join(folder, 'log'), join(folder, 'rsyslog.out')];
  writeFileSync(
    join(folder, 'rsyslog.conf'),
    `module(load="imudp") module(load="imtcp") module(load="imuxsock" SysSock.Use="off")
    input(type="imudp" address="127.0.0.1" port="${port}")
    input(type="imtcp" address="127.0.0.1" port="${port}")
    input(type="imuxsock" socket="${socket}")
    template(name="parts" type="string" string="%inputname% %pri-text% %programname% %msg%\\n")
    action(type="omfile" file="${output}" template="parts")`,
  );
  const flags = ['-n', '-f', join(folder, 'rsyslog.conf'), '-i', join(folder, 'rsyslog.pid')];
  const rsyslog = spawn('/usr/sbin/rsyslogd', flags, { stdio: 'ignore' });
  await once(rsyslog, 'spawn');
  const closed = once(rsyslog, 'close');
  atEnd(() => (rsyslog.kill(), closed));
  await eventually(() => expect(existsSync(socket)).toBe(true));

  const targets = { imudp: `udp://127.0.0.1:${port}`, imtcp: `tcp://127.0.0.1:${port}`, imuxsock: socket };
  for (const [input, target] of Object.entries(targets)) {
    server = await server.restart({ args: ['--log-syslog', target], env: {} });
    const { id } = await refusedBoot();
    await eventually(() => {
      const [, json = ''] = new RegExp(`^${input} daemon.warning bootline +(.*${id}.*)$`, 'm').exec(
        readFileSync(output, 'utf8'),
      )!;
      expect(JSON.parse(json)).toMatchObject({ bootId: id, model: ODD_MODEL });
    });
  }
});
