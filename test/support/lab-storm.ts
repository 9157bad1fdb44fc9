// A server for a building's worth of PCs and Macs, and the way to start them all.
import { join } from 'node:path';
import { ipxeLoader, linuxKernel, writeBundle } from '@bootline/media/testing';
import type { Cycle, Storm } from './agents/storm.ts';
import { startAgent } from './lab-agent.ts';
import { type LabServerOptions, serveIn } from './lab-server.ts';
import { CLIENT, type Lab, SERVER } from './lab.ts';
import { scratchFolder } from './scratch.ts';

const BUILDING = { cidr: '10.79.0.0/20', relay: '10.79.0.1', pool: { first: '10.79.0.10', last: '10.79.15.250' } };

/** `storm` plays machines that the server has not seen before, up to 4,000 in all. `padding` lengthens a PC's files. */
export async function serveStorms(
  lab: Lab,
  options: Partial<LabServerOptions> = {},
  padding: Record<string, Buffer> = {},
) {
  const { cidr, relay, pool } = BUILDING;
  // Routed, not on the link: all namespaces share the kernel's neighbour table, and these would fill it.
  await lab.cli.ip(`route replace local ${cidr} dev lo`);
  await lab.srv.ip(`route replace ${cidr} via ${CLIENT}`);

  const library = scratchFolder();
  const bundle = await writeBundle(join(library, 'Rescue.nbi'), { plist: { IsDefault: true } });
  const server = await serveIn(lab, { library, ...options });
  const files = {
    mac: Object.entries(bundle.files).flatMap(([path, bytes]) => (path.endsWith('.plist') ? [] : [bytes])),
    pc: [] as Buffer[],
  };
  async function upload(name: string, start: Buffer, rest: Buffer = Buffer.alloc(0)) {
    const bytes = Buffer.concat([start, rest]);
    files.pc.push(bytes);
    return (await server.api('POST /files', { query: { name }, upload: new Blob([bytes]) })).id;
  }
  const fileId = await upload('ipxe.efi', ipxeLoader('x64'), padding.loader);
  await server.api('PATCH /loaders/:id', { params: { id: 'ipxe-x64' }, body: { fileId } });
  const kernel = await upload('vmlinuz', linuxKernel(), padding.kernel);
  const initrds = [await upload('initrd.img', Buffer.alloc(64 * 1024, 1), padding.initrd)];
  await server.api('POST /images', { body: { kind: 'linux', name: 'Linux', access: 'open', kernel, initrds } });
  await server.api('POST /networks', { body: { cidr, pool, mode: 'pool', router: relay, chain: 'ipxe' } });

  const agent = startAgent(lab.cli, 'storm');
  let played = 0;
  function storm(plan: Pick<Storm, 'machines' | 'apartMs' | 'whole'>) {
    played += plan.machines;
    return agent.call('storm', { ...plan, server: SERVER, relay, first: played - plan.machines });
  }
  const cycle = (plan: Pick<Cycle, 'machines' | 'boots' | 'perSecond'>) =>
    agent.call('cycle', { ...plan, server: SERVER, relay, first: played });
  return { server, storm, cycle, files };
}
