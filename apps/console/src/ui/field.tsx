import clsx from 'clsx';
import { ChevronDown } from 'lucide-react';
import { createContext, use, useId, type ComponentProps, type ReactNode } from 'react';
import { useFieldError } from './form-errors.tsx';

// Below 16 px, a phone zooms in on the control that has focus.
export const CONTROL =
  'w-full rounded-md border border-line-strong bg-surface text-lg shadow-card -outline-offset-1 placeholder:text-faint aria-invalid:border-bad-mark aria-invalid:outline-bad-mark has-aria-invalid:border-bad-mark has-aria-invalid:outline-bad-mark sm:text-sm';

interface ControlAttributes {
  id?: string;
  'aria-describedby'?: string;
  'aria-invalid'?: true;
}

const FieldContext = createContext<ControlAttributes>({});

/** What ties a control to the label and hint of the field around it. */
export function useFieldAttributes(): ControlAttributes {
  return use(FieldContext);
}

interface FieldProps {
  label: string;
  /** What the API calls it, so that the server's complaint about it appears here. */
  name?: string;
  optional?: boolean;
  hint?: ReactNode;
  children: ReactNode;
}

export function Field({ label, name, optional, hint, children }: FieldProps): ReactNode {
  const id = useId();
  const { message, dismiss } = useFieldError(name);
  const hintId = hint || message ? `${id}-hint` : undefined;
  return (
    <div onChange={dismiss} className="flex min-w-0 flex-col gap-1.5">
      <div className="flex items-baseline justify-between">
        <label htmlFor={id} className="font-medium">
          {label}
        </label>
        {optional && <span className="text-xs text-faint">Optional</span>}
      </div>
      <FieldContext value={{ id, 'aria-describedby': hintId, 'aria-invalid': message ? true : undefined }}>
        {children}
      </FieldContext>
      <Remark id={hintId} error={message} hint={hint} />
    </div>
  );
}

/** A field made of several controls, each with a name of its own. */
export function FieldGroup({ label, name, hint, children }: Omit<FieldProps, 'optional'>): ReactNode {
  const { message, dismiss } = useFieldError(name);
  return (
    <fieldset onChange={dismiss} className="flex min-w-0 flex-col gap-1.5">
      <legend className="mb-1.5 font-medium">{label}</legend>
      {children}
      <Remark error={message} hint={hint} />
    </fieldset>
  );
}

function Remark({ id, error, hint }: { id?: string; error: string | undefined; hint: ReactNode }): ReactNode {
  if (!error && !hint) return null;
  return (
    <p id={id} role={error && 'alert'} className={clsx('text-xs wrap-anywhere', error ? 'text-bad' : 'text-muted')}>
      {error ?? hint}
    </p>
  );
}

/** Two short fields side by side, where there is room. */
export function FieldPair({ children }: { children: ReactNode }): ReactNode {
  return <div className="grid items-start gap-x-3 gap-y-4 sm:grid-cols-2">{children}</div>;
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

/** For templates and scripts. It grows with its text. */
export function CodeArea({ className, ...rest }: ComponentProps<'textarea'>): ReactNode {
  return (
    <textarea
      autoComplete="off"
      autoCapitalize="none"
      spellCheck={false}
      className={clsx(
        CONTROL,
        'field-sizing-content max-h-120 px-2.5 py-1.5 font-mono [font-variant-ligatures:none] sm:text-xs/5',
        className,
      )}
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

/** One of a few choices that each need explaining. */
export function BoxedChoice(props: Omit<ChoiceProps, 'type'>): ReactNode {
  return (
    <div className="rounded-md border *:h-full *:px-3 *:py-2.5 has-checked:border-accent has-checked:bg-accent-soft/50">
      <Choice type="radio" {...props} />
    </div>
  );
}

/** The text in a submitted form's named control, or undefined if it was left blank. */
export function textIn(form: FormData, name: string): string | undefined {
  return String(form.get(name) ?? '').trim() || undefined;
}
