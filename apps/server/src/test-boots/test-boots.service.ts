import { setTimeout as delay } from 'node:timers/promises';
import type { Boot, TestBootRequest, TestBootResult } from '@bootline/contract';
import { probeMac, probePxe } from '@bootline/probe';
import { Injectable } from '@nestjs/common';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { Announcements } from '../common/announcements.ts';
import { Problem } from '../http/problem.ts';
import { Settings } from '../settings.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { type TestMachine, testMachineFor } from './test-machine.ts';

/** The server is on this host, so an answer that has not come by then is not coming. */
const ANSWER_WAIT_MS = 2000;
const LONGEST_BOOT_MS = 120_000;
const HISTORY_WAIT_MS = 1000;
const HISTORY_POLL_MS = 25;

/** Plays a Mac or a PC against this server's own boot ports. */
@Injectable()
export class TestBootsService {
  private playing = false;

  constructor(
    private readonly settings: Settings,
    private readonly snapshot: SnapshotService,
    private readonly workers: WorkersService,
    private readonly announcements: Announcements,
  ) {}

  async play(request: TestBootRequest): Promise<TestBootResult> {
    // They share a MAC address, so two at once would look like one machine.
    if (this.playing) throw new Problem(429, 'Another test boot is running. Try again when it has ended.');
    const machine = testMachineFor(request, this.snapshot.current);
    const startedAt = new Date().toISOString();
    const heard: { boot?: Boot } = {};
    const listen = (boot: Boot): void => {
      if (boot.test && boot.mac === machine.mac && boot.startedAt >= startedAt) heard.boot = boot;
    };

    this.playing = true;
    this.announcements.on('boot', listen);
    try {
      const { ok, error, steps } = await this.probe(machine, request.image);
      for (
        let waited = 0;
        waited < HISTORY_WAIT_MS && (heard.boot?.state ?? 'active') === 'active';
        waited += HISTORY_POLL_MS
      ) {
        await delay(HISTORY_POLL_MS);
      }
      // The probe only knows that no answer came. The server knows why it gave none.
      const cause = heard.boot?.cause;
      return {
        ok: ok && !cause,
        bootId: heard.boot?.id ?? null,
        mac: machine.mac,
        model: machine.model,
        error: cause ? `${cause.message} ${cause.fix}` : error,
        steps: steps.map(({ step, ok, summary, milliseconds }) => ({ step, ok, summary, milliseconds })),
      };
    } finally {
      this.announcements.off('boot', listen);
      this.playing = false;
    }
  }

  private probe(
    { mac, model, firmware }: TestMachine,
    image: string | undefined,
  ): Promise<Pick<TestBootResult, 'ok' | 'error' | 'steps'>> {
    const { links, ports } = this.settings;
    const served = links
      .flatMap(({ addresses }) => addresses)
      .find(({ cidr }) => !['off', 'watch'].includes(this.workers.modeOf(cidr)));
    if (!served) throw new Problem(409, 'No network answers boot requests: each is in mode off or watch.');
    const options = {
      ...{ mac, model, image },
      server: served.address,
      dhcpPort: ports.dhcp,
      tftpPort: ports.tftp,
      timeoutMs: ANSWER_WAIT_MS,
      signal: AbortSignal.timeout(LONGEST_BOOT_MS),
    };
    return firmware === 'mac' || firmware === 'mac-ppc'
      ? probeMac({ ...options, architecture: firmware === 'mac' ? 'i386' : 'ppc' })
      : probePxe({ ...options, firmware });
  }
}
