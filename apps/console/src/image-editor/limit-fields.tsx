import type { Image, ImagePatch } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { ChainSelect } from '../firmware/selects.tsx';
import { asChain, FIRMWARE_NAMES, FIRMWARES, isMac } from '../firmware/vocabulary.ts';
import { Choice, Field, FieldGroup, FieldPair, textIn } from '../ui/field.tsx';

export function LimitFields({ image }: { image: Image | undefined }): ReactNode {
  // Macs are left out of the choices, but a limit that was set through the API must not be lost by saving.
  const choices = FIRMWARES.filter((firmware) => !isMac(firmware) || image?.firmware.includes(firmware));
  return (
    <>
      <FieldGroup
        label="Only for this firmware"
        name="firmware"
        hint="With none ticked, Bootline works it out from the files."
      >
        <div className="mb-0.5 grid grid-cols-2 gap-2 sm:grid-cols-4">
          {choices.map((firmware) => (
            <Choice
              key={firmware}
              type="checkbox"
              name="firmware"
              value={firmware}
              label={FIRMWARE_NAMES[firmware]}
              defaultChecked={image?.firmware.includes(firmware)}
            />
          ))}
        </div>
      </FieldGroup>
      <FieldPair>
        <Field label="Boot chain" name="chain" hint="Matters only for UEFI. A machine can override it.">
          <ChainSelect blank="As the network" chain={image?.chain} />
        </Field>
      </FieldPair>
      <Choice
        type="checkbox"
        name="installer"
        label="It is an installer"
        hint="Once a PC has been served it, that PC's default is its disk, so it is not installed over and over."
        defaultChecked={image?.installer}
      />
    </>
  );
}

export function limitsIn(form: FormData): ImagePatch {
  return {
    firmware: FIRMWARES.filter((firmware) => form.getAll('firmware').includes(firmware)),
    chain: asChain(textIn(form, 'chain')) ?? null,
    installer: form.has('installer'),
  };
}
