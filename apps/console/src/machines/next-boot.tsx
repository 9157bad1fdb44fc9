import type { Machine } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { useBoots } from '../boots/queries.ts';
import { Explanation } from '../explain/explanation.tsx';
import { FirmwareSelect } from '../firmware/selects.tsx';
import { asFirmware, FIRMWARE_NAMES } from '../firmware/vocabulary.ts';
import { setUrlParameters, useUrlParameter } from '../navigation/use-url-state.ts';
import { Card } from '../ui/card.tsx';
import { Loaded } from '../ui/loaded.tsx';

/** Firmware belongs to a boot, not to a machine: a PC can be switched between BIOS and UEFI. */
export function NextBoot({ machine, mac }: { machine: Machine; mac: string }): ReactNode {
  const chosen = asFirmware(useUrlParameter('firmware'));
  const latest = useBoots({ machineId: machine.id, limit: 1 });
  const lastUsed = asFirmware(latest.data?.items[0]?.firmware);
  const select = (
    <FirmwareSelect
      aria-label="Firmware"
      blank={lastUsed ? `${FIRMWARE_NAMES[lastUsed]}, as last time` : 'Likeliest firmware'}
      value={chosen ?? ''}
      onChange={(event) => setUrlParameters({ firmware: event.target.value })}
      className="-mr-2.5 shrink-0 max-sm:w-36"
    />
  );
  return (
    <Card title="What it would boot next" note={machine.macs.length > 1 && <code>{mac}</code>} action={select}>
      <Loaded query={latest}>
        {() => (
          <Explanation
            mac={mac}
            model={machine.model ?? undefined}
            uuid={machine.uuid ?? undefined}
            serial={machine.serial ?? undefined}
            firmware={chosen ?? lastUsed}
          />
        )}
      </Loaded>
    </Card>
  );
}
