import type { ReactNode } from 'react';

interface TogglesProps<Value> {
  options: { value: Value; label: string }[];
  chosen: Value[];
  onChange: (chosen: Value[]) => void;
}

/** Any number out of a few short choices, such as the days of the week. */
export function Toggles<Value extends string | number>({ options, chosen, onChange }: TogglesProps<Value>): ReactNode {
  return (
    <div className="flex flex-wrap gap-1">
      {options.map(({ value, label }) => (
        <label
          key={value}
          className="relative flex h-7 max-w-full items-center rounded-md border border-line-strong bg-surface px-1.5 sm:px-2.5 text-muted has-checked:border-accent has-checked:bg-accent-soft has-checked:text-accent has-focus-visible:outline-2"
        >
          <input
            type="checkbox"
            checked={chosen.includes(value)}
            onChange={({ target }) =>
              onChange(target.checked ? [...chosen, value] : chosen.filter((other) => other !== value))
            }
            className="absolute inset-0 size-full cursor-pointer opacity-0"
          />
          <span className="truncate">{label}</span>
        </label>
      ))}
    </div>
  );
}
