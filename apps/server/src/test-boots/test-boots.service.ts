import type { TestBootRequest, TestBootResult } from '@bootline/contract';
import { decide, likelyMacFirmware } from '@bootline/policy';
import { DEFAULT_PROBE_MAC, DEFAULT_PROBE_MODEL, probeMac } from '@bootline/probe';
import { Injectable } from '@nestjs/common';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { Problem } from '../http/problem.ts';
import { Settings } from '../settings.ts';
import { WorkersService } from '../workers/workers.service.ts';

const POWER_PC_MODEL = 'PowerMac7,2';
/** The server is on this host, so an answer that has not come by then is not coming. */
const ANSWER_WAIT_MS = 2000;
const LONGEST_BOOT_MS = 120_000;
const MAX_AT_ONCE = 4;

/** Plays a Mac against this server's own boot ports. */
@Injectable()
export class TestBootsService {
  private running = 0;

  constructor(
    private readonly settings: Settings,
    private readonly snapshot: SnapshotService,
    private readonly workers: WorkersService,
  ) {}

  async play({ model = this.modelWithAnOffer(), image }: TestBootRequest): Promise<TestBootResult> {
    const { links, ports } = this.settings;
    const served = links
      .flatMap(({ addresses }) => addresses)
      .find(({ cidr }) => this.workers.modeOf(cidr) === 'proxy');
    if (!served) throw new Problem(409, 'No network answers boot requests: each is in mode off or watch.');
    if (this.running >= MAX_AT_ONCE)
      throw new Problem(429, `${MAX_AT_ONCE} test boots are running. Wait for one to end.`);

    this.running++;
    const { ok, error, steps } = await probeMac({
      server: served.address,
      dhcpPort: ports.dhcp,
      tftpPort: ports.tftp,
      mac: DEFAULT_PROBE_MAC,
      model,
      architecture: likelyMacFirmware(model) === 'mac-ppc' ? 'ppc' : 'i386',
      image,
      timeoutMs: ANSWER_WAIT_MS,
      signal: AbortSignal.timeout(LONGEST_BOOT_MS),
    }).finally(() => this.running--);
    const shown = steps.map(({ step, ok, summary, milliseconds }) => ({ step, ok, summary, milliseconds }));
    return { ok, mac: DEFAULT_PROBE_MAC, model, error, steps: shown };
  }

  private modelWithAnOffer(): string {
    const { current } = this.snapshot;
    const { images, rules } = current.toSnapshot();
    const candidates = new Set([
      DEFAULT_PROBE_MODEL,
      ...images.flatMap(({ nbi }) => nbi.models.slice(0, 1)),
      ...rules.flatMap(({ match }) => match.models?.filter((glob) => !/[*?]/.test(glob)).slice(0, 1) ?? []),
      POWER_PC_MODEL,
    ]);
    const hasOffer = (model: string): boolean =>
      decide({ mac: DEFAULT_PROBE_MAC, model, firmware: likelyMacFirmware(model) }, current).offers.length > 0;
    return [...candidates].find(hasOffer) ?? DEFAULT_PROBE_MODEL;
  }
}
