import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { useAllImages } from '../images/queries.ts';
import { ImageSelect } from '../images/image-select.tsx';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { ModelInput } from '../machines/model-input.tsx';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Choice, Field, textIn } from '../ui/field.tsx';

export function AddModel(): ReactNode {
  return (
    <Dialog
      title="Add a model"
      description="Give a model its first image before any of its machines has been seen."
      trigger={
        <Button variant="primary" icon={Plus}>
          Add a model
        </Button>
      }
    >
      <ModelForm />
    </Dialog>
  );
}

function ModelForm(): ReactNode {
  const images = useAllImages().data ?? [];
  const change = useGatedChange('entitlements');
  const add = (form: FormData): Promise<boolean> => {
    const model = textIn(form, 'model') ?? '';
    const imageId = textIn(form, 'imageId') ?? '';
    const state = form.has('default') ? 'default' : 'assigned';
    return change.apply('PATCH /grid', { body: { model, imageId, state } }, `Added ${model}`);
  };
  return (
    <DialogForm submitLabel="Add model" onSubmit={add}>
      <Field label="Model" name="model" hint="Exactly as the machine reports it.">
        <ModelInput />
      </Field>
      <Field label="Image" name="imageId">
        <ImageSelect name="imageId" images={images} />
      </Field>
      <Choice type="checkbox" name="default" label="Make it their default" />
      {change.dialog}
    </DialogForm>
  );
}
