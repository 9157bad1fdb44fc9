import { Play } from 'lucide-react';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { FirmwareSelect } from '../firmware/selects.tsx';
import { useAllImages } from '../images/queries.ts';
import { ModelInput } from '../machines/model-input.tsx';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Field, Select, textIn } from '../ui/field.tsx';
import type { TestBoot } from './use-test-boot.ts';

const PLAYABLE = ['bios', 'uefi-x64', 'mac'] as const;

export function TestBootDialog({ testBoot }: { testBoot: TestBoot }): ReactNode {
  if (!useHasRole('operator')) return null;
  return (
    <Dialog
      name="test-boot"
      title="Play a test boot"
      description="Bootline plays a PC or a Mac against itself, over real sockets. The boot is marked as a test."
      trigger={
        <Button icon={Play} busy={testBoot.isPending}>
          Play a test boot
        </Button>
      }
    >
      <TestBootForm testBoot={testBoot} />
    </Dialog>
  );
}

function TestBootForm({ testBoot }: { testBoot: TestBoot }): ReactNode {
  const images = useAllImages().data ?? [];
  return (
    <DialogForm
      submitLabel="Play"
      onSubmit={(form) =>
        testBoot.mutate({
          firmware: PLAYABLE.find((firmware) => firmware === form.get('firmware')),
          model: textIn(form, 'model'),
          image: textIn(form, 'image'),
        })
      }
    >
      <Field label="Firmware">
        <FirmwareSelect blank="One that some image is offered to" among={PLAYABLE} />
      </Field>
      <Field label="Model" optional hint="Left empty, a model that some image is offered to.">
        <ModelInput />
      </Field>
      <Field label="Image">
        <Select name="image">
          <option value="">The one that the server suggests</option>
          {images.map((image) => (
            // Two images may share a name, but not an index.
            <option key={image.id} value={image.nbi?.index ?? image.name}>
              {image.name}
            </option>
          ))}
        </Select>
      </Field>
    </DialogForm>
  );
}
