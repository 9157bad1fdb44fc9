import type { Impact } from '@bootline/contract/client';
import clsx from 'clsx';
import { AlertDialog } from 'radix-ui';
import { useState, type ReactNode } from 'react';
import { formatCount, formatList, plural } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { differencesOf, type AffectedMachine } from './differences.ts';

interface ImpactDialogProps {
  impact: Impact;
  onAnswer: (confirmed: boolean) => void;
}

/** The focus starts on Cancel, so that a second press of Enter reinstalls nothing. */
export function ImpactDialog({ impact, onAnswer }: ImpactDialogProps): ReactNode {
  const { known, changed, installerDefaults, warnings, machines } = impact;
  // No trigger opened this, so the way back has to be remembered.
  const [opener] = useState(() => document.activeElement as HTMLElement | null);
  const dangerous = installerDefaults > 0;
  return (
    <AlertDialog.Root open onOpenChange={() => onAnswer(false)}>
      <AlertDialog.Portal>
        <AlertDialog.Overlay className="fixed inset-0 z-50 animate-appear overflow-y-auto bg-scrim p-3 sm:py-[10vh]">
          <AlertDialog.Content
            onCloseAutoFocus={() => opener?.focus()}
            className="mx-auto max-w-xl rounded-xl border bg-raised shadow-float outline-none"
          >
            <header className="px-5 pt-4">
              <AlertDialog.Title className="text-lg font-semibold">
                {changed > 0 ? `This changes what ${plural(changed, 'machine')} would boot` : 'Before you go ahead'}
              </AlertDialog.Title>
              <AlertDialog.Description className="mt-0.5 text-muted">
                Checked against {plural(known, 'known machine')}. Nothing has been saved yet.
              </AlertDialog.Description>
            </header>
            <div className="flex flex-col gap-3 px-5 pt-4">
              {(dangerous || warnings.length > 0) && (
                <Callout
                  tone={dangerous ? 'bad' : 'warn'}
                  title={
                    dangerous
                      ? `An installer becomes the default of ${plural(installerDefaults, 'machine')}`
                      : undefined
                  }
                >
                  {warnings.map((warning) => (
                    <p key={warning} className="not-first:mt-1.5">
                      {warning}
                    </p>
                  ))}
                </Callout>
              )}
              {machines.length > 0 && (
                <ul
                  aria-label="Machines that change"
                  tabIndex={0}
                  className="max-h-[40vh] divide-y overflow-y-auto rounded-md border bg-surface"
                >
                  {machines.map((machine) => (
                    <MachineChange key={machine.id} machine={machine} />
                  ))}
                </ul>
              )}
              {changed > machines.length && (
                <p className="text-muted">And {formatCount(changed - machines.length)} more.</p>
              )}
            </div>
            <footer className="mt-5 flex justify-end gap-2 border-t px-5 py-3">
              <AlertDialog.Cancel asChild>
                <Button>Cancel</Button>
              </AlertDialog.Cancel>
              <Button variant={dangerous ? 'danger' : 'primary'} onClick={() => onAnswer(true)}>
                {dangerous ? 'Make the installer their default' : 'Apply the change'}
              </Button>
            </footer>
          </AlertDialog.Content>
        </AlertDialog.Overlay>
      </AlertDialog.Portal>
    </AlertDialog.Root>
  );
}

function MachineChange({ machine }: { machine: AffectedMachine }): ReactNode {
  const { gains, loses, versions, starts } = differencesOf(machine);
  const line = (verb: string, colour: string, names: string[]): ReactNode =>
    names.length > 0 && (
      <p>
        <span className={clsx('font-medium', colour)}>{verb}</span> {formatList(names, 'and')}
      </p>
    );
  return (
    <li className="grid gap-x-3 gap-y-1 px-3 py-2 sm:grid-cols-[12rem_minmax(0,1fr)]">
      <div className="min-w-0">
        <p className="flex items-center gap-2">
          <span className="truncate font-medium">{machine.name ?? machine.model ?? 'Unnamed machine'}</span>
          {machine.installerBecomesDefault && <Badge tone="bad">Installer</Badge>}
        </p>
        <code className="block text-muted">{machine.mac}</code>
      </div>
      <div className="wrap-anywhere">
        {starts && (
          <p>
            <span className={clsx('font-medium', machine.installerBecomesDefault ? 'text-bad' : 'text-accent')}>
              Starts
            </span>{' '}
            {starts.after} <span className="text-muted">instead of {starts.before}</span>
          </p>
        )}
        {line('Gains', 'text-good', gains)}
        {line('Loses', 'text-warn', loses)}
        {line('Moves to', 'text-accent', versions)}
      </div>
    </li>
  );
}
