import type { HostInterface } from '@bootline/contract';
import { canBindToDevice } from '@bootline/os';
import { tryBind } from '../readiness/try-bind.ts';
import type { Settings } from '../settings.ts';
import { privilegedCommand } from './privileged-command.ts';

export type Obstacle = NonNullable<HostInterface['obstacle']>;

const LOOPBACK_DEVICE = process.platform === 'linux' ? 'lo' : 'lo0';

export function setByFlags({ interfacesFixed }: Settings): Obstacle | undefined {
  if (!interfacesFixed) return undefined;
  return {
    message: "This run's flags say which interfaces are served.",
    fix: 'Change --interface, or start Bootline without it to choose here.',
    command: null,
  };
}

/** What would keep this process from serving any interface. It is tried on loopback, and nothing is sent. */
export async function findObstacle(settings: Settings): Promise<Obstacle | undefined> {
  if (settings.interfacesFixed) return setByFlags(settings);
  if (!canBindToDevice()) {
    return {
      message: 'This system cannot tie a socket to one interface, so answers could leave by the wrong one.',
      fix: 'Use Linux or macOS, and install with optional dependencies, which hold the library that does it.',
      command: null,
    };
  }
  let ports: Settings['ports'];
  try {
    ports = settings.portsFor(false);
  } catch (error) {
    return { message: 'The port flags do not suit an interface.', fix: (error as Error).message, command: null };
  }
  const port = Math.min(ports.dhcp, ports.tftp, ports.http);
  const attempt = { service: 'A trial', protocol: 'UDP', flag: '', optional: false, port } as const;
  const code = (await tryBind({ ...attempt, address: '127.0.0.1', device: LOOPBACK_DEVICE }))?.code;
  if (code !== 'EACCES' && code !== 'EPERM') return undefined;
  // Before Linux 5.7, tying a socket to a device needs the second.
  const capabilities = code === 'EPERM' ? ['net_bind_service', 'net_raw'] : ['net_bind_service'];
  const unit = `AmbientCapabilities=${capabilities.map((name) => `CAP_${name.toUpperCase()}`).join(' ')}`;
  return {
    message: `Machines boot from port ${port} and others below 1024, which this process may not open.`,
    fix: `Stop Bootline, and start it with this command. Your data and your sign-in are kept.${process.platform === 'linux' ? ` Under systemd, set ${unit} instead.` : ''}`,
    command: privilegedCommand(settings.command, capabilities, {
      platform: process.platform,
      folder: process.cwd(),
      uid: process.getuid?.() ?? 0,
      gid: process.getgid?.() ?? 0,
      variables: Object.keys(process.env),
    }),
  };
}
