import type { ReactNode } from 'react';
import { toast } from 'sonner';
import { Card } from '../ui/card.tsx';
import type { Contents } from './use-contents.ts';

const MOST_FILES = 3;

const OF_THE_MACHINE: [variable: string, meaning: string][] = [
  ['name', 'Its name in Bootline'],
  ['mac', 'MAC address'],
  ['address', 'IP address'],
  ['firmware', 'Such as uefi-x64'],
  ['vendor', 'Its maker'],
  ['model', 'Its model'],
  ['serial', 'Serial number'],
  ['uuid', 'UUID'],
  ['labels', 'A list of its labels'],
  ['label.KEY', 'From a label KEY=VALUE'],
  ['vars.NAME', 'From the rule that allows it'],
  ['server.url', 'URL of this server'],
  ['server.address', 'Address of this server'],
  ['syslog_host', 'Where an installer sends its log'],
  ['syslog_port', 'The port for that log'],
  ['answers_url', 'Folder of the answer files'],
  ['tree_url', "Folder of an ISO's files"],
  ['done_url', 'Fetched to report that it is up'],
];

export function VariablesCard({ contents }: { contents: Contents }): ReactNode {
  const answers = [...new Set(contents.answerFiles.map(({ name }) => name.trim()).filter(Boolean))];
  const paths = contents.tree.files.slice(0, MOST_FILES).map(({ path }) => path);
  const variables = [
    ...OF_THE_MACHINE,
    ...(answers.length > 0 ? answers : ['NAME']).map((name) => [`answers["${name}"]`, 'Its URL']),
    ...(paths.length > 0 ? paths : ['PATH']).map((path) => [`files["${path}"]`, 'Its URL']),
  ];
  return (
    <Card title="Variables" note="click to insert" className="xl:sticky xl:top-4">
      <ul className="p-1.5">
        {variables.map(([variable, meaning]) => (
          <li key={variable}>
            <button
              type="button"
              // The template must keep the focus, and with it the cursor. By keyboard it is quicker to type.
              tabIndex={-1}
              onMouseDown={(event) => event.preventDefault()}
              onClick={() => insertAtCursor(`{{ ${variable} }}`)}
              className="flex h-7 w-full items-center justify-between gap-3 rounded-sm px-2.5 hover:bg-fill"
            >
              <code className="truncate">{variable}</code>
              <span className="shrink-0 text-xs text-muted">{meaning}</span>
            </button>
          </li>
        ))}
      </ul>
      <p className="border-t px-4 py-3 text-xs text-muted">
        Templates are Liquid, with <code>if</code>, <code>for</code> and filters:{' '}
        <code className="whitespace-nowrap text-ink">{'{{ name | default: "pc" }}'}</code>. A fact that is not known
        comes out as nothing.
      </p>
    </Card>
  );
}

function insertAtCursor(text: string): void {
  // Unlike setting the value, this keeps the browser's undo history, and React hears of it as typing.
  if (document.activeElement instanceof HTMLTextAreaElement) document.execCommand('insertText', false, text);
  else toast('First click in a template, where it should go');
}
