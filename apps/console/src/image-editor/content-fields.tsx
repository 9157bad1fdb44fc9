import type { ReactNode } from 'react';
import { FileField } from '../files/file-field.tsx';
import type { EditableKind } from '../images/kinds.ts';
import { Choice, CodeArea, Field, Input } from '../ui/field.tsx';
import { AnswerFiles } from './answer-files.tsx';
import type { Contents } from './use-contents.ts';

export function ContentFields({ kind, contents }: { kind: EditableKind; contents: Contents }): ReactNode {
  if (kind === 'linux') return <LinuxFields contents={contents} />;
  return kind === 'file' ? <ProgramFields contents={contents} /> : <ScriptFields contents={contents} />;
}

function LinuxFields({ contents }: { contents: Contents }): ReactNode {
  return (
    <>
      <FileField label="Kernel" name="kernel" holds="one" list={contents.kernel} />
      <FileField label="Initrds" name="initrds" holds="ordered" list={contents.initrds} hint="Loaded in this order." />
      <Field label="Command line" name="cmdline" optional hint="A template, filled in for each machine.">
        <CodeArea
          value={contents.cmdline}
          onChange={(event) => contents.change({ cmdline: event.target.value })}
          placeholder={'hostname={{ name }} url={{ answers["preseed.cfg"] }}'}
          className="min-h-18"
        />
      </Field>
      <Companions contents={contents} />
    </>
  );
}

function ProgramFields({ contents }: { contents: Contents }): ReactNode {
  return (
    <>
      <FileField
        label="Program"
        name="file"
        holds="one"
        list={contents.program}
        hint="What the firmware starts, such as memtest.efi or pxelinux.0"
      />
      <FileField
        label="Its tree"
        name="tree"
        holds="tree"
        list={contents.tree}
        hint="Whatever it fetches from beside itself, such as ldlinux.c32 and pxelinux.cfg/default. Choose the folder that holds them."
      />
    </>
  );
}

function ScriptFields({ contents }: { contents: Contents }): ReactNode {
  const choice = (source: Contents['source'], label: string): ReactNode => (
    <Choice
      type="radio"
      name="source"
      label={label}
      checked={contents.source === source}
      onChange={() => contents.change({ source })}
    />
  );
  return (
    <>
      <fieldset aria-label="Source" className="flex flex-wrap gap-x-6 gap-y-2">
        {choice('script', 'Write it here')}
        {choice('url', 'Fetch it from another server')}
      </fieldset>
      {contents.source === 'url' ? (
        <Field key="url" label="URL" name="url" hint="Machines fetch it themselves, so Bootline cannot protect it.">
          <Input
            value={contents.url}
            onChange={(event) => contents.change({ url: event.target.value })}
            placeholder="http://boot.example.org/menu.ipxe"
            required
          />
        </Field>
      ) : (
        <>
          <Field
            label="Script"
            name="script"
            hint="A template, filled in for each machine. iPXE's own ${settings} are left as they are."
          >
            <CodeArea
              value={contents.script}
              onChange={(event) => contents.change({ script: event.target.value })}
              className="min-h-48"
              required
            />
          </Field>
          <Companions contents={contents} />
        </>
      )}
    </>
  );
}

/** What a command line or a script can point at. */
function Companions({ contents }: { contents: Contents }): ReactNode {
  return (
    <>
      <AnswerFiles files={contents.answerFiles} onChange={(answerFiles) => contents.change({ answerFiles })} />
      <FileField
        label="Other files"
        name="tree"
        holds="tree"
        list={contents.tree}
        hint={
          <>
            Such as a root file system. <code>{'{{ files["PATH"] }}'}</code> gives the URL of one.
          </>
        }
      />
    </>
  );
}
