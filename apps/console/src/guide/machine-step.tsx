import type { Boot, Image, MachinePatch } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { toast } from 'sonner';
import { describeError } from '../api/client.ts';
import { useBoots } from '../boots/queries.ts';
import { bootTitle } from '../boots/vocabulary.ts';
import { firmwareName } from '../firmware/vocabulary.ts';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { useMachine } from '../machines/queries.ts';
import { setUrlParameters } from '../navigation/use-url-state.ts';
import { Badge, Dot } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';

const BOOTS_READ = 50;
const MACHINES_SHOWN = 8;
/** A choice that is forgotten must not wipe the machine next week. */
const ARMED_FOR_MS = 60 * 60_000;
const endOfArming = (): string => new Date(Date.now() + ARMED_FOR_MS).toISOString();

export function MachineStep({ image, chosenId }: { image: Image; chosenId: string | undefined }): ReactNode {
  const boots = useBoots({ limit: BOOTS_READ }).data?.items ?? [];
  // In the order of their MAC addresses: rows must not swap places as machines ask again.
  const latest = boots
    .filter((boot, index) => !boot.test && boots.findIndex(({ machineId }) => machineId === boot.machineId) === index)
    .slice(0, MACHINES_SHOWN)
    .sort((a, b) => a.mac.localeCompare(b.mac));
  const change = useGatedChange('machines');
  // One at a time, so that a machine that was chosen by mistake is not left armed.
  const chosen = useMachine(chosenId, true).data;
  const armed = chosen?.bootOnce ? chosen : undefined;

  const set = async (id: string, body: MachinePatch, done: string): Promise<void> => {
    try {
      if (await change.apply('PATCH /machines/:id', { params: { id }, body }, done))
        setUrlParameters({ machine: body.bootOnce ? id : undefined, image: image.id });
    } catch (error) {
      toast.error(describeError(error as Error));
    }
  };
  const give = (id: string, boot: Boot): Promise<void> => {
    const body = { bootOnce: image.id, bootOnceExpiresAt: endOfArming() };
    return set(id, body, `${bootTitle(boot)} boots ${image.name} once, within the hour`);
  };

  return (
    <>
      <p className="text-muted">
        Choose network boot in a PC&apos;s boot menu (often F12), or start a Mac while holding N. It appears here.
        Before you choose it, compare the MAC address with the one on its screen.
      </p>
      <ul aria-label="Machines that asked" className="divide-y rounded-md border">
        {latest.map((boot) => {
          const { machineId, mac, firmware, startedAt } = boot;
          const fits = image.fits.some((each) => each === firmware);
          return (
            <li key={boot.id} className="flex min-h-13 flex-wrap items-center gap-x-3 gap-y-1 px-3 py-2">
              <div className="min-w-0 flex-1 basis-48">
                <p className="font-medium">
                  <code>{mac}</code> {bootTitle(boot) !== mac && bootTitle(boot)}
                </p>
                <p className="text-muted">
                  {firmwareName(firmware)} · asked <RelativeTime at={startedAt} />
                </p>
              </div>
              {machineId === chosenId && <Badge tone="good">Chosen</Badge>}
              {!fits && <Badge>This image does not fit it</Badge>}
              {fits && machineId && !armed && (
                <Button aria-label={`Boot ${mac} once`} busy={change.busy} onClick={() => void give(machineId, boot)}>
                  Boot it once
                </Button>
              )}
            </li>
          );
        })}
        <li className="flex min-h-13 items-center gap-2 px-3 py-2 text-muted">
          <Dot tone="accent" pulsing />
          Waiting for {latest.length > 0 ? 'more machines' : 'a machine'} to ask…
        </li>
      </ul>
      {armed && (
        <Button
          className="self-start"
          busy={change.busy}
          onClick={() => void set(armed.id, { bootOnce: null }, 'It is no longer armed')}
        >
          Take the image back
        </Button>
      )}
      {change.dialog}
    </>
  );
}
