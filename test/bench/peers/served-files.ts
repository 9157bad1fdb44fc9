// The files that every server is asked for, and a Bootline that gives them only to a machine that is entitled.
import { randomBytes } from 'node:crypto';
import { chmodSync, openAsBlob, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chain } from '../../support/ipxe-steps.ts';
import { addMachine, AS_IPXE, asFirmware } from '../../support/lab-faults.ts';
import type { Host } from '../../support/lab-host.ts';
import { serveIn, startLab } from '../../support/lab-server.ts';
import { scratchFolder } from '../../support/scratch.ts';

const MEGABYTES = { small: 1, medium: 8, large: 32 };
export type FileName = keyof typeof MEGABYTES;
const NAMES = Object.keys(MEGABYTES) as FileName[];

/** Where a server is asked from, and under which name it has a file. */
export interface Served {
  client: Host;
  pathOf(file: FileName): string;
}

export function writeFiles() {
  const root = scratchFolder();
  chmodSync(root, 0o755);
  for (const name of NAMES) writeFileSync(join(root, name), randomBytes(MEGABYTES[name] * 1e6));
  return root;
}

/** The files are a restricted image. The client boots as iPXE does, so each request is checked and recorded. */
export async function serveFromBootline(root: string): Promise<Served> {
  const lab = await startLab();
  const args = ['--mode', 'pool', '--pool', '10.77.0.100-10.77.0.199'];
  const { api } = await serveIn(lab, { library: scratchFolder(), args });
  const ids = [];
  for (const name of NAMES) {
    ids.push((await api('POST /files', { query: { name }, upload: await openAsBlob(join(root, name)) })).id);
  }
  const [kernel, ...initrds] = ids;
  const image = await api('POST /images', { body: { kind: 'linux', name: 'Bench', kernel, initrds } });
  const pc = await addMachine(lab);
  const rule = { name: 'Bench', match: { macs: [pc.mac] }, imageIds: [image.id], defaultImageId: image.id };
  await api('POST /entitlements', { body: { ...rule, effect: 'allow' } });

  const script = await pc.fetch(chain(await pc.fetch(await pc.dhcp(...asFirmware(7), ...AS_IPXE))));
  const paths = [...script.matchAll(/--name \S+ http:\/\/[^/]+\/(\S+)/g)].map(([, path]) => path!);
  if (paths.length !== NAMES.length) throw new Error(`The script does not name the image's files:\n${script}`);
  return { client: pc.host, pathOf: (file) => paths[NAMES.indexOf(file)]! };
}
