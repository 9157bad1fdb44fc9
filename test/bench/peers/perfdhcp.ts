// ISC's load generator, which plays a relay with 50,000 clients behind it.
import { startLab } from '../../support/lab-server.ts';
import type { Lab } from '../../support/lab.ts';

export const SUBNET = '10.80.0.0/16';
export const POOL = ['10.80.1.0', '10.80.255.254'] as const;
const [SERVER, RELAY] = ['10.80.0.1', '10.80.0.9'];
const CLIENTS = 50_000;
const SECONDS = 2;
const STEP = 1.5;
const MOST_STEPS_DOWN = 3;
/** A server that completes less than this share of what is offered has passed its peak. */
const KEEPING_UP = 0.85;

/** The subnet is on the server's own link, so that Bootline's conflict check takes part. */
export async function startDhcpLab() {
  const lab = await startLab();
  await lab.srv.ip(`addr add ${SERVER}/16 dev br0`);
  await lab.cli.ip(`addr add ${RELAY}/16 dev lan0`);
  return lab;
}

export class Perfdhcp {
  /** By address: the client that was last given it, in a run that began at `since`. */
  readonly acknowledged = new Map<string, { client: string; since: number }>();

  constructor(
    private readonly lab: Lab,
    private offered: number,
  ) {}

  /**
   * The most exchanges a second that the server completes. Each server collapses at another load, so the load rises
   * until it falls behind, or falls until it keeps up. The next call begins at the last load that it kept up with.
   */
  async peak(settle?: () => Promise<void>) {
    let best = 0;
    const keepsUp = async (rate: number) => {
      const completed = await this.run(Math.round(rate));
      await settle?.();
      best = Math.max(best, completed);
      return completed >= rate * KEEPING_UP;
    };
    if (await keepsUp(this.offered)) while (await keepsUp(this.offered * STEP)) this.offered *= STEP;
    else for (let left = MOST_STEPS_DOWN; left > 0 && !(await keepsUp((this.offered /= STEP)));) left--;
    if (best === 0) throw new Error('No exchange was completed.');
    return best;
  }

  private async run(rate: number) {
    const since = Date.now();
    // With a second thread it would take both cores of a small machine.
    const load = ['-g', 'single', '-R', `${CLIENTS}`, '-r', `${rate}`, '-p', `${SECONDS}`];
    const { stdout, stderr } = await this.lab.cli.run(['perfdhcp', '-4', '-x', 'l', '-l', RELAY, ...load, SERVER]);
    const completed = Number(/^Rate: (\S+)/m.exec(stdout)?.[1]);
    if (Number.isNaN(completed)) throw new Error(`perfdhcp failed:\n${stderr}${stdout.slice(0, 2000)}`);
    const [, acks = ''] = stdout.split('Leases for REQUEST-ACK');
    const leases = [...acks.matchAll(/^([\da-f]*),([\d.]+),/gm)];
    if (completed > 0 && leases.length === 0) throw new Error('perfdhcp did not list the leases.');
    // dnsmasq does not return the client's identifier, so its clients cannot be told apart.
    for (const [, client = '', address = ''] of leases) {
      const holder = this.acknowledged.get(address)?.client ?? client;
      if (holder !== client) throw new Error(`${address} was given to both ${holder} and ${client}.`);
      this.acknowledged.set(address, { client, since });
    }
    return completed;
  }
}
