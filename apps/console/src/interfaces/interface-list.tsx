import type { HostInterface } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { networkPath } from '../navigation/paths.ts';
import { handsOutAddresses, MODES } from '../networks/modes.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { CodeBlock } from '../ui/code-block.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { TextLink } from '../ui/text-link.tsx';

/** This server's interfaces, each with the button that starts or stops serving it. */
export function InterfaceList({ interfaces }: { interfaces: HostInterface[] }): ReactNode {
  const obstacle = interfaces.find((each) => each.obstacle)?.obstacle;
  if (interfaces.length === 0) {
    return (
      <Callout tone="warn" title="No interface is up with an IPv4 address">
        Plug this server into the machines&apos; network and give it an address there. It then appears here.
      </Callout>
    );
  }
  return (
    <div className="flex flex-col gap-3">
      {obstacle && (
        <Callout tone={obstacle.command ? 'warn' : 'neutral'} title={obstacle.message}>
          {obstacle.fix}
        </Callout>
      )}
      {obstacle?.command && <CodeBlock wrap title="In the server's terminal" text={obstacle.command} />}
      <ul aria-label="Interfaces" className="divide-y rounded-md border">
        {interfaces.map((each) => (
          <li key={each.id} className="flex min-h-13 items-center gap-3 px-3 py-2">
            <div className="min-w-0 flex-1">
              <p className="flex items-center gap-2 font-medium text-ink">
                {each.name}
                {each.servedBy && <Badge tone="good">Served</Badge>}
              </p>
              <p className="text-muted">{describe(each)}</p>
            </div>
            {each.servedBy === 'api' && <Stop name={each.name} />}
            {!each.servedBy && !each.obstacle && <Serve chosen={each} />}
          </li>
        ))}
      </ul>
    </div>
  );
}

function describe({ addresses, dynamic, defaultRoute, servedBy }: HostInterface): string {
  const facts = [
    addresses.map(({ address, cidr }) => `${address}/${cidr.split('/')[1]}`).join(', ') || 'Down, or gone',
    dynamic && 'from DHCP',
    defaultRoute && 'the default route',
    servedBy === 'flag' && 'named by --interface',
  ];
  return facts.filter(Boolean).join(' · ');
}

function Serve({ chosen: { name, networks } }: { chosen: HostInterface }): ReactNode {
  const answering = networks.filter(({ mode }) => mode !== 'watch');
  const handOutAddresses = answering.some(({ mode }) => handsOutAddresses(mode));
  const serve = useChange({
    resource: 'interfaces',
    send: () => api('POST /interfaces', { body: { name, handOutAddresses } }),
    toastErrors: answering.length === 0,
  });
  const label = `Use ${name}`;
  if (answering.length === 0) {
    return (
      <Button busy={serve.isPending} onClick={() => serve.mutate()}>
        {label}
      </Button>
    );
  }
  return (
    <Dialog
      title={label}
      description="Its subnet is known already, and keeps its mode."
      trigger={<Button>{label}</Button>}
    >
      <DialogForm
        submitLabel={handOutAddresses ? 'Hand out addresses' : 'Serve it'}
        variant={handOutAddresses ? 'danger' : 'primary'}
        onSubmit={() => serve.mutateAsync()}
      >
        {answering.map(({ id, cidr, mode }) => (
          <Callout key={id} tone={handsOutAddresses(mode) ? 'warn' : 'neutral'} title={`${cidr}: ${MODES[mode].label}`}>
            {MODES[mode].meaning} <TextLink href={networkPath(id)}>Change its mode first</TextLink>
          </Callout>
        ))}
      </DialogForm>
    </Dialog>
  );
}

function Stop({ name }: { name: string }): ReactNode {
  const stop = useChange({
    resource: 'interfaces',
    send: () => api('DELETE /interfaces/:id', { params: { id: name } }),
    done: () => `${name} is no longer served`,
  });
  return (
    <Dialog
      title={`Stop serving ${name}`}
      description="Boots that are under way there are cut off, and leases are not renewed. Its network keeps its settings."
      trigger={
        <Button variant="quiet" aria-label={`Stop serving ${name}`}>
          Stop
        </Button>
      }
    >
      <DialogForm submitLabel="Stop serving" variant="danger" onSubmit={() => stop.mutateAsync()} />
    </Dialog>
  );
}
