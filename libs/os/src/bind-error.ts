export interface BindAttempt {
  /** What would have listened, such as "TFTP". */
  service: string;
  protocol: 'UDP' | 'TCP';
  address: string;
  port: number;
  /** The flag that moves the port, such as "--tftp-port". */
  flag: string;
}

const FIRST_UNPRIVILEGED_PORT = 1024;

/** Why a socket could not be bound, and what to do about it. */
export function describeBindError(error: unknown, attempt: BindAttempt): string {
  const { service, protocol, address, port } = attempt;
  const host = address.includes(':') ? `[${address}]` : address;
  return `${service} cannot listen on ${protocol} ${host}:${port}: ${causeAndFix(error, attempt)}`;
}

function causeAndFix(error: unknown, attempt: BindAttempt): string {
  const { code, device } = (error ?? {}) as { code?: unknown; device?: unknown };
  const { address, port, flag } = attempt;
  const theInterface = typeof device === 'string' ? `the interface "${device}"` : 'the interface';
  switch (code) {
    case 'EADDRINUSE':
      return (
        `the port is in use. Find its owner with \`${findOwnerCommand(attempt)}\` and stop it, ` +
        `or choose another port with ${flag}.`
      );
    case 'EACCES':
      if (port >= FIRST_UNPRIVILEGED_PORT || process.platform === 'win32') {
        return `the system reserves this port or forbids it to this user. Choose another with ${flag}.`;
      }
      return (
        `ports below ${FIRST_UNPRIVILEGED_PORT} need a privilege. ${privilegeFix('cap_net_bind_service')} ` +
        `For a trial, choose a high port with ${flag} ${port + 10000}.`
      );
    case 'EPERM':
      // Before Linux 5.7, SO_BINDTODEVICE needs CAP_NET_RAW.
      return `this process may not bind a socket to ${theInterface}. ${privilegeFix('cap_net_bind_service', 'cap_net_raw')}`;
    case 'EADDRNOTAVAIL':
      return `no interface has the address ${address}. ${interfaceFix()}`;
    case 'EAFNOSUPPORT':
      return 'IPv6 is switched off on this system.';
    case 'ENODEV':
    case 'ENXIO':
      return `${theInterface} does not exist, or has gone. ${interfaceFix()}`;
    case 'EMFILE':
    case 'ENFILE':
      return 'too many files are open. Raise the limit with `ulimit -n`, or LimitNOFILE in a systemd unit.';
    default:
      return error instanceof Error ? error.message : String(error);
  }
}

function findOwnerCommand({ protocol, port }: BindAttempt): string {
  if (process.platform === 'linux') return `sudo ss -lnp${protocol === 'UDP' ? 'u' : 't'} 'sport = :${port}'`;
  if (process.platform === 'win32') return `netstat -ano -p ${protocol} | findstr :${port}`;
  return `sudo lsof -nP -i${protocol}:${port}`;
}

function privilegeFix(...capabilities: string[]): string {
  if (process.platform !== 'linux') return 'Run with sudo.';
  return (
    `Run with sudo, or grant it once with \`sudo setcap ${capabilities.join(',')}=+ep ${process.execPath}\`, ` +
    `or set AmbientCapabilities=${capabilities.join(' ').toUpperCase()} in a systemd unit.`
  );
}

function interfaceFix(): string {
  const list =
    process.platform === 'linux' ? 'ip -brief address' : process.platform === 'win32' ? 'ipconfig' : 'ifconfig';
  return `List the interfaces with \`${list}\`, then bring it back or name another.`;
}
