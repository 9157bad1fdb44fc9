// Other people's DHCP clients in a lab, and single packets of our own.
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readReply } from './dhcp-client.ts';
import type { Host } from './lab-host.ts';
import { eventually } from './server.ts';

/** Stands in for the distribution's script, which would write to this machine's resolv.conf and host name. */
const scriptFor = (log: string) => `#!/bin/sh
event=\${reason:-$1} address=\${new_ip_address:-$ip} gateway=\${new_routers:-$router}
case $event in BOUND | REBOOT | bound)
  ip addr replace "$address/24" dev lan0
  ip route replace default via "$gateway"
esac
printf '%s\\n\\n' "$(env event="$event" address="$address" env)" >>'${log}'
`;

const DHCLIENT_CONF = `
option site-name code 224 = text;
initial-interval 1;
request subnet-mask, routers, domain-name-servers, domain-name, domain-search, host-name, interface-mtu, ntp-servers;
`;
const UDHCPC_ASKS = ['search', 'mtu', 'ntpsrv'].flatMap((name) => ['-O', name]);

/** Runs a real client on the host's `lan0`. */
export function startDhcpClient(host: Host, program: 'dhclient' | 'udhcpc', flags: string[] = []) {
  const id = randomUUID();
  const [script, log, conf, leases, pid] = ['sh', 'log', 'conf', 'leases', 'pid'].map((end) =>
    join(host.folder, `${id}.${end}`),
  ) as [string, string, string, string, string];
  writeFileSync(script, scriptFor(log), { mode: 0o755 });
  writeFileSync(conf, DHCLIENT_CONF);
  const command =
    program === 'dhclient'
      ? ['dhclient', '-4', '-d', '-sf', script, '-cf', conf, '-lf', leases, '-pf', pid, 'lan0']
      : ['busybox', 'udhcpc', '-f', '-i', 'lan0', '-s', script, '-t', '20', '-T', '2', '-n', ...UDHCPC_ASKS];
  const { child, stop } = host.spawn([...command, ...flags], { stdio: 'ignore' });

  const events = (): Record<string, string>[] =>
    (existsSync(log) ? readFileSync(log, 'utf8') : '')
      .split('\n\n')
      .slice(0, -1)
      .map((block) => Object.fromEntries(block.split('\n').map((line) => line.split(/=(.*)/, 2))));
  return {
    stop,
    /** dhclient renews by itself, half-way through its lease. */
    renewNow: () => program === 'udhcpc' && child.kill('SIGUSR1'),
    /** What its script was given for the first such event. */
    event: (name: 'bound' | 'renew') =>
      eventually(() => {
        const found = events().find(({ event }) => event?.toLowerCase() === name);
        if (!found) throw new Error(`${program} has had no event "${name}".`);
        return found;
      }, 60_000),
  };
}

const EXCHANGE = `
  const [hex, port, address, count] = process.argv.slice(1);
  const request = Buffer.from(hex, 'hex');
  const socket = require('node:dgram').createSocket('udp4');
  let left = Number(count);
  socket.on('message', (bytes) => {
    if (bytes[0] !== 2 || bytes.readUInt32BE(4) !== request.readUInt32BE(4)) return;
    console.log(bytes.toString('hex'));
    if (--left === 0) socket.close();
  });
  socket.bind(Number(port), () => (socket.setBroadcast(true), socket.send(request, 67, address)));
  setTimeout(() => process.exit(), 20_000).unref();`;

/** Sends one packet, and gives the replies that reach the port it left from. A broadcast needs a default route. */
export async function exchange(host: Host, request: Buffer, { port = 68, to = '255.255.255.255', replies = 1 } = {}) {
  const args = [request.toString('hex'), `${port}`, to, `${replies}`];
  const lines = (await host.succeed([process.execPath, '-e', EXCHANGE, ...args])).split('\n').filter(Boolean);
  return lines.map((line) => readReply(Buffer.from(line, 'hex')));
}
