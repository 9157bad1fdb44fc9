// What Node does not say of an interface. iproute2 does, and without it these facts are simply unknown.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const TIMEOUT_MS = 5000;

/** Names of interfaces. Undefined where the system does not say. */
export interface HostFacts {
  leased: string[] | undefined;
  defaultRoutes: string[] | undefined;
}

async function ip<Row>(...words: string[]): Promise<Row[] | undefined> {
  if (process.platform !== 'linux') return undefined;
  // An ordinary user's PATH may lack the folders that hold it.
  const env = { PATH: `/usr/sbin:/sbin:/usr/bin:/bin:${process.env.PATH ?? ''}` };
  try {
    const { stdout } = await promisify(execFile)('ip', ['-json', '-4', ...words], { env, timeout: TIMEOUT_MS });
    return JSON.parse(stdout) as Row[];
  } catch {
    return undefined;
  }
}

export async function readHostFacts(): Promise<HostFacts> {
  const [links, routes] = await Promise.all([
    ip<{ ifname: string; addr_info?: { dynamic?: boolean }[] }>('address', 'show'),
    ip<{ dev?: string }>('route', 'show', 'default'),
  ]);
  return {
    leased: links?.filter((link) => link.addr_info?.some(({ dynamic }) => dynamic)).map(({ ifname }) => ifname),
    defaultRoutes: routes?.flatMap(({ dev }) => dev ?? []),
  };
}
