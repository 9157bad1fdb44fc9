import { join } from 'node:path';
import { LAB_SOURCES, SERVER } from '../../support/lab.ts';
import { contest, type Plan } from './contest.ts';
import { compile, labWithPeer, unpackAtftpd } from './programs.ts';
import { type FileName, type Served, serveFromBootline, writeFiles } from './served-files.ts';
import { measureSlowClient } from './slow-client.ts';

const ROWS: [name: string, target: number, file: FileName, flags: string][] = [
  ['20 clients, 1% loss each way', 15, 'small', '-n 20 -l 1'],
  ['1 client, window 16', 3, 'large', '-w 16'],
  ['200 clients, window 4', 1.5, 'small', '-n 200 -w 4'],
  ['200 clients, lock-step', 1, 'small', '-n 200'],
  ['1 client, lock-step', 0.9, 'medium', '-n 1'],
  ['1,000 clients at once', 1, 'small', '-n 1000'],
];

async function peer(words: string[], env?: string[]): Promise<Served> {
  return { client: (await labWithPeer(words, env)).cli, pathOf: (file) => file };
}

export async function compareTftp(plan: Plan) {
  const root = writeFiles();
  const storm = await compile(join(LAB_SOURCES, 'tftp-storm.c'));
  const servers = {
    Bootline: await serveFromBootline(root),
    'tftpd-hpa': await peer(['peer_tftpd_hpa', 'srv', root]),
    dnsmasq: await peer(['peer_dnsmasq_tftp', 'srv', root]),
    atftpd: await peer(['peer_atftpd', 'srv', root], [`PEER_ATFTPD=${await unpackAtftpd()}`]),
  };

  async function download({ client, pathOf }: Served, file: FileName, flags: string) {
    const names = ['-H', SERVER, '-f', pathOf(file), '-c', join(root, file)];
    const { status, stdout, stderr } = await client.run([storm, ...names, '-d', '55', ...flags.split(' ')]);
    if (status !== 0) throw new Error(stderr || JSON.stringify(JSON.parse(stdout).failed));
    return JSON.parse(stdout).mb_per_s;
  }

  for (const [name, target, file, flags] of ROWS) {
    const runs = Object.entries(servers).map(([server, served]) => [server, () => download(served, file, flags)]);
    await contest(plan, { name: `TFTP, ${name}`, unit: 'MB/s', target, runs: Object.fromEntries(runs) });
  }
  if (plan.only.test('slow client')) await measureSlowClient(servers.Bootline, storm, root);
}
