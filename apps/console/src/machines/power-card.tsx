import type { Machine, PowerRequest } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import { AlarmClock } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, describeError } from '../api/client.ts';
import { Badge, Dot } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { CardNote } from '../ui/card.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { EditCard } from '../ui/edit-card.tsx';
import { codeLines, Fact, Facts } from '../ui/facts.tsx';
import { Field, Select, textIn } from '../ui/field.tsx';
import { Skeleton } from '../ui/skeleton.tsx';
import { machineTitle } from './machine-title.ts';
import { RedfishForm } from './redfish-form.tsx';
import { usePower } from './use-power.ts';

/** A controller announces nothing, so it has to be asked. */
const POLL_MS = 10_000;

const STATES = {
  on: { label: 'On', tone: 'good' },
  off: { label: 'Off', tone: 'neutral' },
  changing: { label: 'Changing', tone: 'accent' },
} as const;

const ACTIONS = [
  { action: 'on', label: 'Switch on', starts: true, effect: 'Its controller switches it on.' },
  {
    action: 'restart',
    label: 'Restart',
    starts: true,
    effect: 'Whatever is running is interrupted, and unsaved work is lost.',
  },
  { action: 'shutdown', label: 'Shut down', starts: false, effect: 'Its operating system is asked to shut down.' },
  { action: 'off', label: 'Force off', starts: false, effect: 'The power is cut at once, and unsaved work is lost.' },
] as const;

/** For operators: even reading the state uses the controller's credentials. */
export function PowerCard({ machine }: { machine: Machine }): ReactNode {
  const power = usePower();
  const send = (body: PowerRequest): Promise<void> => power.mutateAsync({ machines: [machine], body });
  return (
    <EditCard
      title="Power"
      description="Its Redfish controller, such as an iDRAC or iLO. The password is stored encrypted and never shown."
      form={<RedfishForm machine={machine} />}
    >
      {machine.bmc ? (
        <ControllerFacts id={machine.id} url={machine.bmc.url} />
      ) : (
        <CardNote>Add its Redfish controller to switch it on and off from here.</CardNote>
      )}
      <div className="flex flex-wrap gap-2 px-4 pb-4">
        <Button icon={AlarmClock} busy={power.isPending} onClick={() => void send({ action: 'wake' })}>
          Wake-on-LAN
        </Button>
        {machine.bmc &&
          ACTIONS.map(({ action, label, starts, effect }) => (
            <Dialog
              key={action}
              title={`${label} ${machineTitle(machine)}?`}
              description={effect}
              trigger={<Button>{label}</Button>}
            >
              <DialogForm
                submitLabel={`${label} now`}
                variant={action === 'on' ? 'primary' : 'danger'}
                onSubmit={(form) => send({ action, nextBoot: textIn(form, 'nextBoot') as PowerRequest['nextBoot'] })}
              >
                {starts && (
                  <Field label="Start from">
                    <Select name="nextBoot">
                      <option value="">Its usual boot order</option>
                      <option value="network">The network, this once</option>
                      <option value="disk">Its disk, this once</option>
                    </Select>
                  </Field>
                )}
              </DialogForm>
            </Dialog>
          ))}
      </div>
    </EditCard>
  );
}

function ControllerFacts({ id, url }: { id: string; url: string }): ReactNode {
  const { data, error } = useQuery({
    queryKey: ['machines', 'power', id, url],
    queryFn: ({ signal }) => api('GET /machines/:id/power', { params: { id }, signal }),
    // Repeating a wrong password would lock the controller's account.
    refetchInterval: ({ state }) => (state.error ? false : POLL_MS),
  });
  const state = !error && data && STATES[data.state];
  return (
    <Facts>
      <Fact label="State">
        {error && <span className="text-bad">{describeError(error)}</span>}
        {!error && !data && <Skeleton className="h-3 w-12" />}
        {state && (
          <Badge tone={state.tone}>
            <Dot tone={state.tone} />
            {state.label}
          </Badge>
        )}
      </Fact>
      {state && <Fact label="Next start">{data.nextBoot ? `From ${data.nextBoot}` : 'Its usual boot order'}</Fact>}
      <Fact label="Controller">{codeLines([url])}</Fact>
    </Facts>
  );
}
