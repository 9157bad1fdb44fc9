import type { Match } from '@bootline/contract/client';
import { Plus, X } from 'lucide-react';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import { FIRMWARE_NAMES, FIRMWARES } from '../firmware/vocabulary.ts';
import { useLabelSuggestions, useModelSuggestions } from '../machines/queries.ts';
import { useAllNetworks } from '../networks/queries.ts';
import { Field, FieldGroup } from '../ui/field.tsx';
import { ListInput, type Suggestion } from '../ui/list-input.tsx';
import { Toggles } from '../ui/toggles.tsx';
import { WindowFields } from './window-fields.tsx';

type Condition = keyof Match;

const CONDITIONS: Record<Condition, { label: string; placeholder?: string; hint?: string }> = {
  models: {
    label: 'Models',
    placeholder: 'Any model',
    hint: 'Press Enter after each. A * stands for anything, as in MacBookPro11,*',
  },
  macs: { label: 'MAC addresses', placeholder: 'Any address', hint: 'Whole addresses, or prefixes such as aa:bb:cc:*' },
  labels: { label: 'Labels', placeholder: 'Any label, or none' },
  vendors: { label: 'Vendors', placeholder: 'Any vendor', hint: 'As a PC reports it, such as Dell*' },
  serials: { label: 'Serial numbers', placeholder: 'Any serial number', hint: 'A * stands for anything.' },
  uuids: { label: 'UUIDs', placeholder: 'Any UUID' },
  query: {
    label: 'Matchbox selectors',
    placeholder: 'Such as os=installed',
    hint: 'A Matchbox URL must carry all of these. Any client can send them, so they protect nothing.',
  },
  networks: { label: 'Networks', hint: 'With none chosen, any network.' },
  firmware: { label: 'Firmware', hint: 'With none chosen, any firmware.' },
  window: { label: 'Time window' },
};
const ALL = Object.keys(CONDITIONS) as Condition[];

interface MatchFieldsProps {
  match: Match;
  onChange: (match: Match) => void;
}

/** Shows the conditions that are in use, and the others as buttons that add them. */
export function MatchFields({ match, onChange }: MatchFieldsProps): ReactNode {
  const [shown, setShown] = useState<Condition[]>(() => {
    const used = ALL.filter((condition) => match[condition]);
    return used.length > 0 ? used : ['models'];
  });
  const [added, setAdded] = useState<Condition>();
  const addedField = useRef<HTMLDivElement>(null);
  useEffect(() => addedField.current?.querySelector('input')?.focus(), [added]);

  const add = (condition: Condition): void => {
    setShown([...shown, condition]);
    setAdded(condition);
  };
  const remove = (condition: Condition): void => {
    setShown(shown.filter((other) => other !== condition));
    setAdded(undefined);
    onChange({ ...match, [condition]: undefined });
  };

  return (
    <>
      {shown.map((condition) => (
        <div key={condition} ref={condition === added ? addedField : undefined} className="relative">
          <ConditionField condition={condition} match={match} onChange={onChange} />
          <button
            type="button"
            aria-label={`Remove the condition on ${CONDITIONS[condition].label}`}
            onClick={() => remove(condition)}
            className="absolute -top-0.5 right-0 grid size-6 place-items-center rounded-sm text-faint hover:text-ink"
          >
            <X className="size-3.5" />
          </button>
        </div>
      ))}
      {/* Leaving a list adds what was typed, which could move these buttons from under the click. */}
      <div
        role="group"
        aria-label="Add a condition"
        onMouseDown={(event) => event.preventDefault()}
        className="flex flex-wrap gap-1 empty:hidden"
      >
        {ALL.filter((condition) => !shown.includes(condition)).map((condition) => (
          <button
            key={condition}
            type="button"
            onClick={() => add(condition)}
            className="flex h-7 items-center gap-1 rounded-md border border-dashed border-line-strong px-2 text-xs text-muted hover:bg-fill hover:text-ink"
          >
            <Plus className="size-3" />
            {CONDITIONS[condition].label}
          </button>
        ))}
      </div>
    </>
  );
}

function ConditionField({ condition, match, onChange }: MatchFieldsProps & { condition: Condition }): ReactNode {
  const { label, placeholder, hint } = CONDITIONS[condition];
  const suggestions: Partial<Record<Condition, Suggestion[]>> = {
    models: useModelSuggestions(),
    labels: useLabelSuggestions(),
  };
  const networks = useAllNetworks().data ?? [];
  const set = (value: Match[Condition]): void => onChange({ ...match, [condition]: value });

  if (condition === 'window') {
    return (
      <FieldGroup label={label}>
        <WindowFields value={match.window ?? {}} onChange={set} />
      </FieldGroup>
    );
  }
  const values: string[] = match[condition] ?? [];
  if (condition === 'firmware' || condition === 'networks') {
    const networkIds = [...new Set([...networks.map(({ id }) => id), ...values])];
    const options =
      condition === 'firmware'
        ? FIRMWARES.map((value) => ({ value, label: FIRMWARE_NAMES[value] }))
        : networkIds.map((value) => ({
            value,
            label: networks.find(({ id }) => id === value)?.name ?? 'A removed network',
          }));
    return (
      <FieldGroup label={label} name={`match.${condition}`} hint={hint}>
        <Toggles<string> options={options} chosen={values} onChange={set} />
      </FieldGroup>
    );
  }
  return (
    <Field label={label} name={`match.${condition}`} hint={hint}>
      <ListInput values={values} onChange={set} placeholder={placeholder} suggestions={suggestions[condition]} />
    </Field>
  );
}
