import type { ReactNode } from 'react';
import { Field } from '../ui/field.tsx';
import { ListInput } from '../ui/list-input.tsx';
import { useLabelSuggestions } from './queries.ts';

export function LabelsField(props: { values: string[]; onChange: (labels: string[]) => void }): ReactNode {
  return (
    <Field label="Labels" name="labels" optional hint="Rules can match on these, such as a room or a team.">
      <ListInput {...props} suggestions={useLabelSuggestions()} placeholder="Such as room-101" />
    </Field>
  );
}
