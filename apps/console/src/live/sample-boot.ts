import type { Boot } from '@bootline/contract/client';

export const atSecond = (second: number): string => new Date(second * 1000).toISOString();

/** For tests: the boot that started at the given second. */
export function sampleBoot(second: number, changes: Partial<Boot> = {}): Boot {
  return {
    id: `boot-${second}`,
    mac: '02:00:00:00:00:01',
    model: 'iMac14,2',
    modelName: null,
    vendor: null,
    serial: null,
    uuid: null,
    firmware: 'mac',
    address: null,
    machineId: 'machine',
    machineName: null,
    networkId: null,
    nodeId: null,
    nodeName: null,
    imageId: null,
    imageName: null,
    imageVersion: null,
    state: 'active',
    stage: 'asked',
    cause: null,
    test: false,
    bytes: 0,
    startedAt: atSecond(second),
    lastEventAt: atSecond(second),
    ...changes,
  };
}
