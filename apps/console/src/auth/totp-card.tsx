import type { TotpEnrolment, TotpStatus } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import { QRCodeSVG } from 'qrcode.react';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Card, CardNote } from '../ui/card.tsx';
import { CodeBlock } from '../ui/code-block.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Field, Input } from '../ui/field.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { ANY_CODE_HINT, CodeField } from './code-field.tsx';

export function TotpCard(): ReactNode {
  const status = useQuery({ queryKey: ['users', 'totp'], queryFn: () => api('GET /account/totp') });
  const [recoveryCodes, setRecoveryCodes] = useState<string[]>();
  const enabled = status.data?.enabled;
  return (
    <Card
      title="Two-step sign-in"
      note={status.data && <Badge tone={enabled ? 'good' : 'neutral'}>{enabled ? 'On' : 'Off'}</Badge>}
      action={status.data && (enabled ? <TurnOff /> : <TurnOn onDone={setRecoveryCodes} />)}
    >
      {enabled && recoveryCodes ? (
        <div className="flex flex-col gap-3 p-4">
          <Callout tone="warn" action={<Button onClick={() => setRecoveryCodes(undefined)}>I have saved them</Button>}>
            Save these now; they are not shown again. Each stands in once for the app.
          </Callout>
          <CodeBlock title="Recovery codes" text={recoveryCodes.join('\n')} />
        </div>
      ) : (
        <Loaded query={status}>{(loaded) => <CardNote>{describe(loaded)}</CardNote>}</Loaded>
      )}
    </Card>
  );
}

function describe({ enabled, recoveryCodesLeft }: TotpStatus): string {
  if (!enabled) return 'Turn it on to need a code from an authenticator app as well as your password.';
  return `Recovery codes left: ${recoveryCodesLeft}. For new ones, or a new device, turn it off and on again.`;
}

function TurnOn({ onDone }: { onDone: (recoveryCodes: string[]) => void }): ReactNode {
  return (
    <Dialog
      trigger={<Button>Turn on</Button>}
      title="Turn on two-step sign-in"
      description="You need an authenticator app. Your other sign-ins will end."
    >
      <Enrolment onDone={onDone} />
    </Dialog>
  );
}

function Enrolment({ onDone }: { onDone: (recoveryCodes: string[]) => void }): ReactNode {
  const [enrolment, setEnrolment] = useState<TotpEnrolment>();
  const confirm = useChange({
    resource: 'users',
    send: async (code: string) => onDone((await api('POST /account/totp/confirm', { body: { code } })).recoveryCodes),
  });
  const start = async (form: FormData): Promise<false> => {
    setEnrolment(await api('POST /account/totp/start', { body: { password: String(form.get('password')) } }));
    return false;
  };

  if (!enrolment) {
    return (
      <DialogForm key="password" submitLabel="Continue" onSubmit={start}>
        <PasswordField />
      </DialogForm>
    );
  }
  return (
    <DialogForm key="code" submitLabel="Turn on" onSubmit={(form) => confirm.mutateAsync(String(form.get('code')))}>
      <QRCodeSVG
        value={enrolment.uri}
        size={200}
        marginSize={4}
        title="QR code for your app"
        className="size-50! self-center rounded-md"
      />
      <CodeBlock title="Scan the code, or type this key" text={enrolment.secret} wrap />
      <CodeField hint="The six digits that the app now shows." autoFocus />
    </DialogForm>
  );
}

function TurnOff(): ReactNode {
  const remove = useChange({
    resource: 'users',
    send: (form: FormData) =>
      api('POST /account/totp/remove', {
        body: { password: String(form.get('password')), code: String(form.get('code')) },
      }),
    done: () => 'Two-step sign-in is off',
  });
  return (
    <Dialog
      trigger={<Button>Turn off</Button>}
      title="Turn off two-step sign-in"
      description="Your password alone will sign you in, and your recovery codes will stop working."
    >
      <DialogForm submitLabel="Turn off" variant="danger" onSubmit={remove.mutateAsync}>
        <PasswordField />
        <CodeField hint={ANY_CODE_HINT} />
      </DialogForm>
    </Dialog>
  );
}

function PasswordField(): ReactNode {
  return (
    <Field label="Password" name="password">
      <Input name="password" type="password" autoComplete="current-password" required />
    </Field>
  );
}
