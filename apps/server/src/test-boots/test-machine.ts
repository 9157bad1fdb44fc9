import type { TestBootRequest } from '@bootline/contract';
import { decide, type IndexedSnapshot, likelyMacFirmware } from '@bootline/policy';
import { DEFAULT_PROBE_MAC, DEFAULT_PROBE_MODEL, DEFAULT_PXE_PROBE_MAC } from '@bootline/probe';

const POWER_PC_MODEL = 'PowerMac7,2';
const PC_MODEL = 'Test PC';

export interface TestMachine {
  mac: string;
  model: string;
  firmware: 'mac' | 'mac-ppc' | 'uefi-x64' | 'bios';
}

/** Fills in what the request leaves open so that the machine is offered something, if any would be. */
export function testMachineFor(request: TestBootRequest, snapshot: IndexedSnapshot): TestMachine {
  const { images, rules } = snapshot.toSnapshot();
  const named = [
    ...images.flatMap((image) => (image.kind === 'nbi' ? image.nbi.models.slice(0, 1) : [])),
    ...rules.flatMap(({ match }) => match.models?.filter((glob) => !/[*?]/.test(glob)).slice(0, 1) ?? []),
  ];
  const machine = (kind: NonNullable<TestBootRequest['firmware']>, model: string): TestMachine =>
    kind === 'mac'
      ? { mac: DEFAULT_PROBE_MAC, model, firmware: likelyMacFirmware(model) }
      : { mac: DEFAULT_PXE_PROBE_MAC, model, firmware: kind };

  const kinds = request.firmware ? [request.firmware] : (['mac', 'uefi-x64', 'bios'] as const);
  const candidates = kinds.flatMap((kind) => {
    const usual = kind === 'mac' ? [DEFAULT_PROBE_MODEL, ...named, POWER_PC_MODEL] : [PC_MODEL, ...named];
    return (request.model ? [request.model] : [...new Set(usual)]).map((model) => machine(kind, model));
  });
  const isOffered = (candidate: TestMachine): boolean => decide(candidate, snapshot, Date.now()).offers.length > 0;
  // With nothing on offer, the refusal should at least be about the kind of image that there is.
  const likeliest = images.some(({ kind }) => kind !== 'nbi')
    ? candidates.find(({ mac }) => mac === DEFAULT_PXE_PROBE_MAC)
    : undefined;
  return candidates.find(isOffered) ?? likeliest ?? candidates[0] ?? machine('mac', DEFAULT_PROBE_MODEL);
}
