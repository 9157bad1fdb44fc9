import type { Boot, BootEvent as ShownEvent } from '@bootline/contract';
import type { BootEvent as EventRow, Prisma } from '@bootline/database';
import { type BootEvent, describeEvent, type EventDetail } from '@bootline/timeline';
import { modelNameOf } from '../machines/model-names.ts';

export const WITH_MACHINE = { machine: { select: { name: true, firstBootedAt: true } } } as const;
export type BootRow = Prisma.BootGetPayload<{ include: typeof WITH_MACHINE }>;

export function toBoot(row: BootRow): Boot {
  const { causeCode, causeMessage, causeFix } = row;
  return {
    id: row.id,
    mac: row.mac,
    model: row.model,
    modelName: modelNameOf(row.model),
    vendor: row.vendor,
    serial: row.serial,
    uuid: row.uuid,
    firmware: row.firmware,
    address: row.address,
    machineId: row.machineId,
    machineName: row.machine?.name ?? null,
    networkId: row.networkId,
    nodeId: row.nodeId,
    nodeName: row.nodeName,
    imageId: row.imageId,
    imageName: row.imageName,
    imageVersion: row.imageVersion,
    state: row.state as Boot['state'],
    stage: row.stage as Boot['stage'],
    cause: causeCode ? { code: causeCode, message: causeMessage ?? '', fix: causeFix ?? '' } : null,
    test: row.test,
    bytes: Number(row.bytes),
    startedAt: row.startedAt.toISOString(),
    lastEventAt: row.lastEventAt.toISOString(),
  };
}

export function toEvent(row: EventRow): BootEvent {
  return { ...row, at: row.at.getTime(), lastAt: row.lastAt.getTime(), detail: row.detail as unknown as EventDetail };
}

export function showEvent({ id, at, lastAt, count, detail }: BootEvent): ShownEvent {
  const shown = {
    id,
    type: detail.type,
    ...describeEvent(detail),
    at: new Date(at).toISOString(),
    lastAt: new Date(lastAt).toISOString(),
    count,
  };
  if (detail.type !== 'transfer') return { ...shown, transfer: null };
  const { file, part, size, bytes, retransmissions, outcome } = detail;
  return { ...shown, transfer: { file, part, size, bytes, retransmissions, outcome } };
}
