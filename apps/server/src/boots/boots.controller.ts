import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { BootsService } from './boots.service.ts';
import { PacketsService } from './packets.service.ts';

@Controller()
export class BootsController {
  constructor(
    private readonly boots: BootsService,
    private readonly packets: PacketsService,
  ) {}

  @Route('GET /boots/:id')
  get({ params }: Call<'GET /boots/:id'>): Answer<'GET /boots/:id'> {
    return this.boots.get(params.id);
  }

  @Route('GET /boots/:id/packets')
  listPackets({ params }: Call<'GET /boots/:id/packets'>): Answer<'GET /boots/:id/packets'> {
    return this.packets.list(params.id);
  }

  @Route('GET /boots/:id/pcap')
  pcap({ params }: Call<'GET /boots/:id/pcap'>): Answer<'GET /boots/:id/pcap'> {
    return this.packets.pcap(params.id);
  }
}
