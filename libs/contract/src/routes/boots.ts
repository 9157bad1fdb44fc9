import { BootPackets, BootWithEvents, TestBootRequest, TestBootResult } from '../boots.ts';
import { ById } from '../common.ts';
import type { RouteTable } from './definition.ts';

export const bootRoutes = {
  'GET /boots/:id': { summary: 'Read a boot with its events', role: 'viewer', params: ById, response: BootWithEvents },
  'GET /boots/:id/packets': {
    summary: "List a boot's DHCP and TFTP control packets, decoded, with secrets masked",
    role: 'viewer',
    params: ById,
    response: BootPackets,
  },
  'GET /boots/:id/pcap': {
    summary: "Download a boot's control packets for Wireshark",
    role: 'viewer',
    params: ById,
    download: ['application/x-pcapng'],
  },
  'POST /test-boots': {
    summary: 'Play a Mac against this server; answers when it has finished',
    role: 'operator',
    body: TestBootRequest,
    response: TestBootResult,
  },
} as const satisfies RouteTable;
