// The snapshot, in the terms of the protocol library.
import {
  type AddressRange,
  type ClientOptions,
  encodeSettings,
  parseCidr,
  type Reservations,
  type Subnet,
} from '@bootline/dhcp';
import { isDomainName } from '@bootline/dhcp/internal';
import type { IndexedSnapshot, KnownMachine, PolicyNetwork } from '@bootline/policy';

export function subnetOf(network: PolicyNetwork, ownAddresses: string[]): Subnet {
  const { id, cidr, mode, pool, leaseSeconds, router, dns, ntp, advertise } = network;
  return {
    ...{ id, cidr, leaseSeconds },
    pool: mode === 'pool' ? pool : null,
    forbidden: [...ownAddresses, router, advertise.serverId].filter((address) => address !== null),
    avoided: [...dns, ...ntp, advertise.tftpAddress].filter((address) => address !== null),
  };
}

export function reservationsIn(snapshot: IndexedSnapshot): Reservations {
  return {
    of(mac) {
      const machine = machineAt(snapshot, mac);
      return machine?.address ? { address: machine.address, macs: machine.macs } : undefined;
    },
    has: (address) => snapshot.machineReserving(address) !== undefined,
  };
}

/** A running system names neither model nor UUID, so of machines that share an adapter only a reservation picks one. */
function machineAt(snapshot: IndexedSnapshot, mac: string): KnownMachine | undefined {
  const machines = snapshot.machinesLike(mac);
  return machines.length === 1 ? machines[0] : machines.find(({ address }) => address);
}

interface Encoded {
  subnet: AddressRange;
  options: ClientOptions;
  plan9?: KnownMachine['dhcp']['plan9'];
}

/** A change replaces the network's object, which ends its entry. */
const encodedNetworks = new WeakMap<PolicyNetwork, Encoded>();

/** The network's options, and then the machine's. */
export function settingsFor(snapshot: IndexedSnapshot, network: PolicyNetwork, mac: string): Encoded {
  let encoded = encodedNetworks.get(network);
  if (!encoded) {
    const subnet = parseCidr(network.cidr);
    if (!subnet) throw new RangeError(`The network ${network.cidr} is not a subnet.`);
    encodedNetworks.set(network, (encoded = { subnet, options: encodeSettings(network) }));
  }
  const machine = machineAt(snapshot, mac);
  if (!machine) return encoded;
  const hostName = machine.name && isDomainName(machine.name) ? machine.name : undefined;
  const options = encodeSettings({ hostName, ...machine.dhcp }, encoded.options);
  return { subnet: encoded.subnet, options, plan9: machine.dhcp.plan9 };
}
