import type { Reservation, Subnet } from './allocator.ts';
import type { DhcpRequest } from './request.ts';
import { DhcpServer, type Step } from './server.ts';

export const SERVER = '192.0.2.1';
export const HOUR = 3_600_000;

export type Sender = Partial<DhcpRequest> & Pick<DhcpRequest, 'mac' | 'clientKey'>;

export function client(number: number, clientKey = `01-${number}`): Sender {
  return { mac: `02:00:00:00:${number}`, clientKey };
}

/** A server with one subnet and a clock that the test moves. */
export class Bench {
  now = 1_000_000_000;
  checkConflicts = false;
  readonly server: DhcpServer;
  private readonly reservations = new Map<string, Reservation>();
  subnet: Subnet = {
    id: 'lab',
    cidr: '192.0.2.0/24',
    pool: { first: '192.0.2.100', last: '192.0.2.102' },
    leaseSeconds: 3600,
    forbidden: [SERVER],
    avoided: [],
  };

  constructor(changes: Partial<Subnet> = {}, capacity?: number, knows?: (mac: string) => boolean) {
    const of = (mac: string): Reservation | undefined =>
      [...this.reservations.values()].find(({ macs }) => macs.includes(mac));
    this.server = new DhcpServer({ of, knows, has: (address) => this.reservations.has(address) }, capacity);
    this.change(changes);
  }

  change(changes: Partial<Subnet>): void {
    this.subnet = { ...this.subnet, ...changes };
    this.server.configure([this.subnet]);
  }

  /** With nobody, removes the reservation. */
  reserve(address: string, ...ports: Sender[]): void {
    if (ports.length > 0) this.reservations.set(address, { address, macs: ports.map(({ mac }) => mac) });
    else this.reservations.delete(address);
    this.change({});
  }

  send(sender: Sender, type: DhcpRequest['type'], fields: Partial<DhcpRequest> = {}): Step {
    const blank = { ciaddr: '0.0.0.0', giaddr: '0.0.0.0', requested: undefined, server: undefined, hostName: null };
    const { now, checkConflicts } = this;
    return this.server.receive(
      { ...blank, ...sender, type, ...fields },
      { networkId: this.subnet.id, serverIds: [SERVER], now, checkConflicts },
    );
  }

  /** DISCOVER and REQUEST. Gives the address, or else why there is none. */
  acquire(sender: Sender, fields: Partial<DhcpRequest> = {}): string {
    let step = this.send(sender, 'discover', fields);
    if (step.kind === 'offer')
      step = this.send(sender, 'request', { ...fields, server: SERVER, requested: step.address });
    return step.kind === 'ack' ? step.address : step.kind === 'silent' ? step.reason : step.kind;
  }
}
