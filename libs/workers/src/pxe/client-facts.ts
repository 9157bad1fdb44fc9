import type { Facts } from '@bootline/policy';
import type { Client } from '@bootline/timeline';

export function factsOfClient(client: Client): Facts {
  return {
    mac: client.mac,
    firmware: client.firmware,
    model: client.model ?? undefined,
    uuid: client.uuid ?? undefined,
    vendor: client.vendor ?? undefined,
    serial: client.serial ?? undefined,
    networkId: client.networkId ?? undefined,
  };
}
