import { ApiError, type Image, type Preview, type PreviewRequest } from '@bootline/contract/client';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { api, describeError } from '../api/client.ts';
import { FirmwareSelect } from '../firmware/selects.tsx';
import { asFirmware } from '../firmware/vocabulary.ts';
import { MachineInput } from '../machines/machine-input.tsx';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Card } from '../ui/card.tsx';
import { CodeBlock } from '../ui/code-block.tsx';
import { wordingOf } from '../ui/field-errors.ts';
import { Field, textIn } from '../ui/field.tsx';

/** An image's templates as one machine would get them. With a `draft`, those in place of the stored ones. */
export function PreviewCard({ image, draft }: { image: Image; draft?: PreviewRequest['draft'] }): ReactNode {
  const [asked, setAsked] = useState<PreviewRequest>();
  const preview = useQuery({
    queryKey: ['explain', 'preview', image.id, asked],
    queryFn: ({ signal }) => api('POST /images/:id/preview', { params: { id: image.id }, body: asked ?? {}, signal }),
    enabled: asked !== undefined,
    placeholderData: keepPreviousData,
  });
  const outdated = JSON.stringify(asked?.draft) !== JSON.stringify(draft);

  return (
    <Card title="Preview" note={draft ? 'with your unsaved edits' : 'as one machine gets it'} className="@container">
      <form
        className="grid items-end gap-3 p-4 @xl:grid-cols-[1fr_12rem_auto]"
        onSubmit={(event) => {
          event.preventDefault();
          const form = new FormData(event.currentTarget);
          setAsked({ mac: textIn(form, 'mac'), firmware: asFirmware(textIn(form, 'firmware')), draft });
        }}
      >
        <Field label="Machine">
          <MachineInput placeholder="A MAC address, or empty for an example" />
        </Field>
        <Field label="Firmware">
          <FirmwareSelect blank="Any that it fits" among={image.fits} />
        </Field>
        <Button type="submit" busy={preview.isFetching}>
          Preview
        </Button>
      </form>
      {(preview.data ?? preview.error) && (
        <div className="flex flex-col gap-3 border-t p-4">
          {outdated && <p className="text-xs text-warn">You have edited it since. Preview it again.</p>}
          {preview.error ? (
            <Faults error={preview.error} draft={asked?.draft} />
          ) : (
            preview.data && <Texts preview={preview.data} />
          )}
        </div>
      )}
    </Card>
  );
}

const FIELD_TITLES = new Map([
  ['mac', 'Machine'],
  ['cmdline', 'Command line'],
  ['script', 'Script'],
]);

/** Each fault under the name that the page has for its field. */
function Faults({ error, draft }: { error: Error; draft: PreviewRequest['draft'] }): ReactNode {
  const faults = error instanceof ApiError ? error.problem.errors : undefined;
  if (!faults) return <Callout tone="bad">{describeError(error)}</Callout>;
  return faults.map((fault, key) => {
    const [name = '', index] = fault.field.replace(/^draft\./, '').split('.');
    const title = FIELD_TITLES.get(name) ?? (draft?.answerFiles?.[Number(index)]?.name || 'Answer file');
    return (
      <Callout key={key} tone="bad" title={title}>
        {wordingOf(fault, fault.field)}
      </Callout>
    );
  });
}

function Texts({ preview: { cmdline, script, answerFiles } }: { preview: Preview }): ReactNode {
  return (
    <>
      {cmdline !== null && <CodeBlock title="Command line" text={cmdline} wrap />}
      {script !== null && <CodeBlock title="Script" text={script} />}
      {answerFiles.map(({ name, text }) => (
        <CodeBlock key={name} title={name} text={text} />
      ))}
      <p className="text-xs text-faint">In a URL, a run of x stands for the key that each boot is given.</p>
    </>
  );
}
