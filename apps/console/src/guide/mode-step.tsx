import type { HostInterface, Network, ReadinessCheck } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { networkPath } from '../navigation/paths.ts';
import { ModeForm } from '../networks/mode-form.tsx';
import { MODES } from '../networks/modes.ts';
import { useNetworkPatch } from '../networks/queries.ts';
import { useNetworkReadiness, worstFirst } from '../networks/readiness.ts';
import { Button, ButtonLink } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Code } from '../ui/code.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { adviceFor } from './advice.ts';

interface Place {
  via: HostInterface;
  network: Network;
}

export function ModeStep({ places }: { places: Place[] }): ReactNode {
  if (places.length === 0) {
    return (
      <Callout tone="warn" title="It has no network yet">
        Either the interface is down, or its subnet overlaps one under <TextLink href="/networks">Networks</TextLink>.
      </Callout>
    );
  }
  return places.map((place) => <ModeOf key={`${place.via.id} ${place.network.id}`} {...place} />);
}

function ModeOf({ via, network }: Place): ReactNode {
  const { effectiveMode, mode, cidr, name } = network;
  const save = useNetworkPatch(network.id, { done: () => `${name} is set to proxy mode`, toastErrors: true });
  const { certain, finding, reason } = adviceFor(network, via);
  const forced = effectiveMode !== mode;
  const listening = mode === 'watch';
  return (
    <>
      <p className="text-muted">
        <code>{cidr}</code> is in <span className="font-medium text-ink">{effectiveMode}</span> mode.{' '}
        {MODES[effectiveMode].meaning}
      </p>
      {forced && (
        <Callout tone="warn">
          Bootline was started with <Code>--mode {effectiveMode}</Code>. Start it without that flag to go on.
        </Callout>
      )}
      {listening && (
        <Callout tone={certain ? 'good' : 'accent'} title={finding}>
          {reason}
        </Callout>
      )}
      <div className="flex flex-wrap gap-2">
        {listening && (
          <Button variant="primary" busy={save.isPending} onClick={() => save.mutate({ mode: 'proxy' })}>
            Use proxy mode
          </Button>
        )}
        <Dialog
          title={`Mode of ${name}`}
          description="How much Bootline says on this network."
          trigger={<Button>Choose another mode</Button>}
        >
          <ModeForm network={network} />
        </Dialog>
      </div>
      <Hindrances network={network} />
    </>
  );
}

const toneOf = ({ level }: ReadinessCheck): 'bad' | 'warn' => (level === 'error' ? 'bad' : 'warn');

/** What would stop the boot, with its fix. Images have their own step. */
function Hindrances({ network }: { network: Network }): ReactNode {
  const checks = useNetworkReadiness(network.id, true).data?.checks ?? [];
  const faults = worstFirst(checks.filter(({ code, level }) => level !== 'ok' && code !== 'images'));
  // A missing loader is mere information until a PC has asked for it, but here one is about to.
  const loaders = faults.filter(({ code }) => code === 'loaders');
  const others = faults.filter(({ code, level }) => code !== 'loaders' && level !== 'info');
  return (
    <>
      {loaders[0] && (
        <Callout
          tone={toneOf(loaders[0])}
          title="PCs need a loader"
          action={<ButtonLink href="/loaders">Go to Loaders</ButtonLink>}
        >
          {loaders.map(({ message }) => (
            <p key={message}>{message}</p>
          ))}
          <p className="mt-1 text-muted">{loaders[0].fix}</p>
        </Callout>
      )}
      {others.map((check) => (
        <Callout
          key={check.message}
          tone={toneOf(check)}
          title={check.message}
          action={check.network && <ButtonLink href={networkPath(network.id)}>Go to its network</ButtonLink>}
        >
          {check.fix}
        </Callout>
      ))}
    </>
  );
}
