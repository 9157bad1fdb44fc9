import clsx from 'clsx';
import { ChevronDown } from 'lucide-react';
import { createContext, use, useId, type ComponentProps, type ReactNode } from 'react';

// Below 16 px, a phone zooms in on the control that has focus.
export const CONTROL =
  'w-full rounded-md border border-line-strong bg-surface text-lg shadow-card -outline-offset-1 placeholder:text-faint sm:text-sm';

interface ControlAttributes {
  id?: string;
  'aria-describedby'?: string;
}

const FieldContext = createContext<ControlAttributes>({});

/** What ties a control to the label and hint of the field around it. */
export function useFieldAttributes(): ControlAttributes {
  return use(FieldContext);
}

interface FieldProps {
  label: string;
  optional?: boolean;
  hint?: ReactNode;
  children: ReactNode;
}

export function Field({ label, optional, hint, children }: FieldProps): ReactNode {
  const id = useId();
  const hintId = hint ? `${id}-hint` : undefined;
  return (
    <div className="flex min-w-0 flex-col gap-1.5">
      <div className="flex items-baseline justify-between">
        <label htmlFor={id} className="font-medium">
          {label}
        </label>
        {optional && <span className="text-xs text-faint">Optional</span>}
      </div>
      <FieldContext value={{ id, 'aria-describedby': hintId }}>{children}</FieldContext>
      {hint && (
        <p id={hintId} className="text-xs text-muted">
          {hint}
        </p>
      )}
    </div>
  );
}

export function Input({ className, ...rest }: ComponentProps<'input'>): ReactNode {
  return (
    <input
      autoComplete="off"
      autoCapitalize="none"
      spellCheck={false}
      className={clsx(CONTROL, 'h-8 px-2.5 text-ellipsis', className)}
      {...useFieldAttributes()}
      {...rest}
    />
  );
}

/** The browser's own list, which is the best one on a phone. */
export function Select({ className, ...rest }: ComponentProps<'select'>): ReactNode {
  return (
    <span className={clsx('relative block', className)}>
      <select
        className={clsx(CONTROL, 'h-8 appearance-none truncate pr-8 pl-2.5')}
        {...useFieldAttributes()}
        {...rest}
      />
      <ChevronDown className="pointer-events-none absolute top-2 right-2 text-faint" />
    </span>
  );
}

interface ChoiceProps extends ComponentProps<'input'> {
  type: 'checkbox' | 'radio';
  label: string;
  hint?: ReactNode;
}

export function Choice({ label, hint, ...rest }: ChoiceProps): ReactNode {
  return (
    <label className="flex cursor-pointer gap-2.5 has-disabled:cursor-default">
      <input className="mt-0.5 size-4 shrink-0 accent-accent-solid" {...rest} />
      <span className="min-w-0 wrap-anywhere">
        <span className={clsx('block', hint && 'font-medium')}>{label}</span>
        {hint && <span className="block text-muted">{hint}</span>}
      </span>
    </label>
  );
}

/** The text in a submitted form's named control, or undefined if it was left blank. */
export function textIn(form: FormData, name: string): string | undefined {
  return String(form.get(name) ?? '').trim() || undefined;
}
