import type { ReactNode } from 'react';

interface SwitchProps {
  label: string;
  checked: boolean;
  disabled?: boolean;
  onChange: (checked: boolean) => void;
}

export function Switch({ label, checked, disabled, onChange }: SwitchProps): ReactNode {
  return (
    <button
      type="button"
      role="switch"
      aria-label={label}
      aria-checked={checked}
      disabled={disabled}
      onClick={() => onChange(!checked)}
      className="group relative inline-flex h-4.5 w-8 shrink-0 rounded-full bg-line-strong p-0.5 align-middle transition-colors before:absolute before:-inset-2 disabled:opacity-45 aria-checked:bg-accent-solid"
    >
      <span className="size-3.5 rounded-full bg-on-solid shadow-card transition-transform group-aria-checked:translate-x-3.5" />
    </button>
  );
}
