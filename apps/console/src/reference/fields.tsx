import { ChevronRight } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { limitsInWords, objectIn, typeInWords, type ApiDocument, type Schema } from './document.ts';

/** Its content is made only when it is opened. */
export function Fold(props: { id?: string; open?: boolean; summary: ReactNode; children: ReactNode }): ReactNode {
  const [open, setOpen] = useState(props.open ?? false);
  return (
    <details id={props.id} open={open} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary className="flex cursor-pointer list-none items-start gap-1.5 py-1.5">
        <ChevronRight className={`mt-0.5 shrink-0 text-faint ${open ? 'rotate-90' : ''}`} />
        <span className="flex min-w-0 flex-1 flex-wrap items-baseline gap-x-3 wrap-anywhere">{props.summary}</span>
      </summary>
      {open && <div className="mb-2 ml-2 border-l pl-3.5">{props.children}</div>}
    </details>
  );
}

interface FieldRowProps {
  name: string;
  schema: Schema;
  note?: string | false;
  description?: string;
  open?: boolean;
  document: ApiDocument;
}

export function FieldRow({ name, schema, note, description, open, document }: FieldRowProps): ReactNode {
  const words = description ?? schema.description;
  const summary = (
    <>
      <code className="font-medium">{name}</code>
      <span className="text-muted">{typeInWords(schema, document)}</span>
      <span className="text-xs text-faint">{[note, limitsInWords(schema)].filter(Boolean).join(', ')}</span>
      {words && <span className="basis-full text-muted">{words}</span>}
    </>
  );
  const inner = objectIn(schema, document);
  if (!inner) return <p className="flex flex-wrap items-baseline gap-x-3 py-1 pl-5.5 wrap-anywhere">{summary}</p>;
  return (
    <Fold summary={summary} open={open}>
      {Object.entries(inner.properties ?? {}).map(([field, own]) => (
        <FieldRow
          key={field}
          name={field}
          schema={own}
          note={!inner.required?.includes(field) && 'optional'}
          document={document}
        />
      ))}
    </Fold>
  );
}
