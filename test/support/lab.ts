// Network namespaces, made by the lab script that lives beside the repository. Needs root, but not vitest.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Host, succeed } from './lab-host.ts';

export const LAB_SOURCES = fileURLToPath(new URL('../../../shared/lab', import.meta.url));

/** The addresses that the lab script gives to `br0` on `srv` and to `lan0` on `cli`. */
export const SERVER = '10.77.0.1';
export const CLIENT = '10.77.0.9';

let labsMade = 0;

export class Lab {
  private readonly name = `bootline-${process.pid}-${labsMade++}`;
  private readonly hosts = new Map<string, Host>();
  readonly folder = mkdtempSync(join(tmpdir(), 'bootline-lab-'));
  readonly srv = this.register('srv');
  readonly cli = this.register('cli');

  async up() {
    await this.call(['lab_up', this.name]);
    // A router that a test starts for its PCs must not give the server an address.
    await this.srv.succeed(['busybox', 'sysctl', '-w', 'net.ipv6.conf.br0.accept_ra=0']);
  }

  /** Calls a function of the lab script, such as `lab_boot`, in this lab. Rejects if it fails. */
  call(words: string[], { env = {}, timeout }: { env?: NodeJS.ProcessEnv; timeout?: number } = {}) {
    const script = `. "$0"; LAB_HOSTS=(${[...this.hosts.keys()].join(' ')}); "$@"`;
    return succeed(['bash', '-c', script, join(LAB_SOURCES, 'lab.sh'), ...words], {
      env: { LAB: `lab-${this.name}`, LAB_DIR: this.folder, TMPDIR: this.folder, ...env },
      timeout,
    });
  }

  /** One more host on the bridge. Without `cidr` it has no address, like firmware that has just started. */
  async addHost(name: string, cidr = '') {
    const host = this.register(name);
    await this.call(['lab_host', name, cidr]);
    return host;
  }

  /** A host on a /24 of its own. Its only link leads to `gateway`, where the device is called `v-NAME`. */
  async addHostBehind(gateway: Host, gatewayAddress: string, name: string, address: string) {
    const host = await this.addHost(name, `${address}/24`);
    await this.srv.ip(`link set v-${name} nomaster`, `link set v-${name} netns ${gateway.namespace}`);
    await gateway.ip(`addr add ${gatewayAddress}/24 brd + dev v-${name}`, `link set v-${name} up`);
    await host.ip(`route add default via ${gatewayAddress}`);
    return host;
  }

  async down() {
    await Promise.all([...this.hosts.values()].map((host) => host.stopAll()));
    await this.call(['lab_down']);
    rmSync(this.folder, { recursive: true, force: true });
  }

  private register(name: string) {
    const host = new Host(`lab-${this.name}-${name}`, this.folder);
    this.hosts.set(name, host);
    return host;
  }
}
