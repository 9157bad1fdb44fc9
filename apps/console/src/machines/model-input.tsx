import { useId, type ReactNode } from 'react';
import { Input } from '../ui/field.tsx';
import { useModelSuggestions } from './queries.ts';

/** A form's `model`, with the known ones as suggestions. */
export function ModelInput({ defaultValue }: { defaultValue?: string }): ReactNode {
  const listId = useId();
  const suggestions = useModelSuggestions();
  return (
    <>
      <Input name="model" list={listId} defaultValue={defaultValue} placeholder="Such as OptiPlex 7010 or iMac14,2" />
      <datalist id={listId}>
        {suggestions.map(({ value }) => (
          <option key={value} value={value} />
        ))}
      </datalist>
    </>
  );
}
