import type { ChangedResource } from '@bootline/contract/client';
import { useRef, useState, type ComponentType, type ReactNode } from 'react';
import { EditContext, type Edit } from './edit-context.ts';
import { patchOf, type Fields } from './merge.ts';

export { useEdit } from './edit-context.ts';

interface EditingProps<Shown> {
  resource: ChangedResource;
  latest: Shown;
  children: (opened: Shown) => ReactNode;
}

/** Holds a form to the object that it was opened on, while the page around it follows other people's changes. */
export function Editing<Shown extends object>({ resource, latest, children }: EditingProps<Shown>): ReactNode {
  const [{ opened, round }, setStart] = useState({ opened: latest, round: 0 });
  const [sent, setSent] = useState<object>({});
  const accepted = useRef(latest);

  const edit: Edit = {
    resource,
    ...({ opened, latest, sent } as Record<'opened' | 'latest' | 'sent', Fields>),
    request(form) {
      setSent(form);
      const theirs = accepted.current as Fields & { etag?: string };
      return { body: patchOf(opened as Fields, form as Fields, theirs) as typeof form, ifMatch: theirs.etag };
    },
    acceptLatest() {
      accepted.current = latest;
    },
    restart() {
      accepted.current = latest;
      setStart({ opened: latest, round: round + 1 });
    },
  };
  return (
    <EditContext key={round} value={edit}>
      {children(opened)}
    </EditContext>
  );
}

/** Puts a form inside `Editing`. `prop` names its object; without one, the form is adding. */
export function editing<Props extends object>(
  resource: ChangedResource,
  prop: keyof Props,
  Form: ComponentType<Props>,
): ComponentType<Props> {
  return function EditingForm(props: Props): ReactNode {
    const latest = props[prop];
    if (!latest) return <Form {...props} />;
    return (
      <Editing resource={resource} latest={latest}>
        {(opened) => <Form {...props} {...{ [prop]: opened }} />}
      </Editing>
    );
  };
}
