import type { AnswerFile } from '@bootline/contract/client';
import { Plus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, IconButton } from '../ui/button.tsx';
import { CodeArea, Field, FieldGroup, Input } from '../ui/field.tsx';

export function AnswerFiles({
  files,
  onChange,
}: {
  files: AnswerFile[];
  onChange: (files: AnswerFile[]) => void;
}): ReactNode {
  return (
    <FieldGroup
      label="Answer files"
      hint={
        <>
          Preseed, kickstart, cloud-init or Ignition files, as templates. <code>{'{{ answers["NAME"] }}'}</code> gives
          the URL of one.
        </>
      }
    >
      {files.map((file, index) => {
        const change = (changes: Partial<AnswerFile>): void => onChange(files.with(index, { ...file, ...changes }));
        return (
          <div
            key={index}
            role="group"
            aria-label={`Answer file ${index + 1}`}
            className="relative flex flex-col gap-3 rounded-md border bg-subtle p-3"
          >
            <Field label="File name" name={`answerFiles.${index}.name`}>
              <Input
                value={file.name}
                onChange={(event) => change({ name: event.target.value })}
                placeholder="Such as preseed.cfg"
                autoFocus={file.name === ''}
                required
                className="max-w-64"
              />
            </Field>
            <Field label="Template" name={`answerFiles.${index}.template`}>
              <CodeArea
                value={file.template}
                onChange={(event) => change({ template: event.target.value })}
                className="min-h-28"
              />
            </Field>
            <IconButton
              icon={X}
              label={`Remove ${file.name || 'this answer file'}`}
              onClick={() => onChange(files.toSpliced(index, 1))}
              className="absolute top-1 right-1"
            />
          </div>
        );
      })}
      <Button icon={Plus} className="self-start" onClick={() => onChange([...files, { name: '', template: '' }])}>
        Add an answer file
      </Button>
    </FieldGroup>
  );
}
