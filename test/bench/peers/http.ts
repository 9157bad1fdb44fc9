import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SERVER } from '../../support/lab.ts';
import { contest, type Plan } from './contest.ts';
import { compile, labWithPeer } from './programs.ts';
import { type Served, serveFromBootline, writeFiles } from './served-files.ts';

const CLIENTS = 20;
const DOWNLOADS_EACH = 10;

export async function compareHttp(plan: Plan) {
  const root = writeFiles();
  const storm = await compile(fileURLToPath(new URL('../bench/peers/http-storm.c', import.meta.url)));
  const bootline = await serveFromBootline(root);
  const nginx: Served = { client: (await labWithPeer(['peer_nginx', 'srv', root])).cli, pathOf: (file) => file };

  async function download({ client, pathOf }: Served) {
    const counts = [`${CLIENTS}`, `${DOWNLOADS_EACH}`];
    return Number(await client.succeed([storm, SERVER, pathOf('large'), join(root, 'large'), ...counts]));
  }

  const runs = { Bootline: () => download(bootline), nginx: () => download(nginx) };
  await contest(plan, { name: `HTTP, ${CLIENTS} clients, large file`, unit: 'MB/s', target: 1, runs });
}
