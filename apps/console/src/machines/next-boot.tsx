import type { Machine } from '@bootline/contract/client';
import { Split } from 'lucide-react';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { RuleForm } from '../entitlements/rule-form.tsx';
import { Explanation } from '../explain/explanation.tsx';
import { FirmwareSelect } from '../firmware/selects.tsx';
import { asFirmware, FIRMWARE_NAMES } from '../firmware/vocabulary.ts';
import { setUrlParameters, useUrlParameter } from '../navigation/use-url-state.ts';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { machineTitle } from './machine-title.ts';

/** Firmware belongs to a boot, not to a machine: a PC can be switched between BIOS and UEFI. */
export function NextBoot({ machine, mac }: { machine: Machine; mac: string }): ReactNode {
  const chosen = asFirmware(useUrlParameter('firmware'));
  const isAdmin = useHasRole('admin');
  const lastUsed = asFirmware(machine.firmware ?? undefined);
  const select = (
    <FirmwareSelect
      aria-label="Firmware"
      blank={lastUsed ? `${FIRMWARE_NAMES[lastUsed]}, as last time` : 'Likely firmware'}
      value={chosen ?? ''}
      onChange={(event) => setUrlParameters({ firmware: event.target.value })}
      className="-mr-2.5 shrink-0 max-sm:w-40"
    />
  );
  return (
    <Card title="What it would boot next" note={machine.macs.length > 1 && <code>{mac}</code>} action={select}>
      <Explanation
        mac={mac}
        model={machine.model ?? undefined}
        uuid={machine.uuid ?? undefined}
        serial={machine.serial ?? undefined}
        firmware={chosen ?? lastUsed}
      />
      {isAdmin && <Exception machine={machine} />}
    </Card>
  );
}

function Exception({ machine }: { machine: Machine }): ReactNode {
  const name = `Exception for ${machineTitle(machine)}`;
  return (
    <div className="border-t p-1">
      <Dialog
        title={name}
        description="Allow gives it another image or default. Deny keeps an image from it, whatever other rules say."
        trigger={
          <Button variant="quiet" icon={Split}>
            Make an exception
          </Button>
        }
      >
        <RuleForm draft={{ name, match: { macs: machine.macs }, first: true }} />
      </Dialog>
    </div>
  );
}
