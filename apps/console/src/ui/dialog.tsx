import { X } from 'lucide-react';
import { Dialog as Primitive } from 'radix-ui';
import { createContext, use, useEffect, useState, type ReactElement, type ReactNode } from 'react';
import { flushSync } from 'react-dom';
import { setUrlParameters, useUrlParameter } from '../navigation/use-url-state.ts';
import { Button, IconButton, type ButtonVariant } from './button.tsx';
import { FormErrors } from './form-errors.tsx';
import { useSubmit } from './use-submit.ts';

const CloseContext = createContext<() => void>(() => undefined);

interface DialogProps {
  /** The button that opens it, and that gets the focus back. */
  trigger: ReactElement;
  /** With a name, `?dialog=NAME` in the address opens it. The palette's actions are such links. */
  name?: string;
  title: string;
  description: string;
  /** Mounted only while the dialog is open, so a form starts afresh each time. */
  children: ReactNode;
}

export function Dialog({ name, ...rest }: DialogProps): ReactNode {
  const [open, setOpen] = useState(false);
  const asked = useUrlParameter('dialog') === name && name !== undefined;
  // Only once for each asking: on a busy page the cleared address is heard of late, after a quick Escape.
  const [wasAsked, setWasAsked] = useState(false);
  if (asked !== wasAsked) {
    setWasAsked(asked);
    if (asked) setOpen(true);
  }
  useEffect(() => {
    if (asked) setUrlParameters({ dialog: undefined });
  }, [asked]);
  return <DialogWindow open={open} onOpenChange={setOpen} {...rest} />;
}

interface DialogWindowProps extends Omit<DialogProps, 'name' | 'trigger'> {
  trigger?: ReactElement;
  open: boolean;
  onOpenChange: (open: boolean) => void;
  onCloseAutoFocus?: (event: Event) => void;
}

/** A dialog whose owner says when it is open. */
export function DialogWindow(props: DialogWindowProps): ReactNode {
  const { trigger, title, description, open, onOpenChange, onCloseAutoFocus, children } = props;
  return (
    <Primitive.Root open={open} onOpenChange={onOpenChange}>
      {trigger && <Primitive.Trigger asChild>{trigger}</Primitive.Trigger>}
      <Primitive.Portal>
        <Primitive.Overlay className="fixed inset-0 z-40 animate-appear overflow-y-auto bg-scrim p-3 sm:py-[10vh]">
          <Primitive.Content
            onCloseAutoFocus={onCloseAutoFocus}
            onEscapeKeyDown={keepOpenForSuggestions}
            // A stray click must not throw away what was typed.
            onInteractOutside={(event) => event.preventDefault()}
            className="relative mx-auto max-w-lg rounded-xl border bg-raised shadow-float outline-none"
          >
            <header className="px-5 pt-4">
              <Primitive.Title className="pr-8 text-lg font-semibold wrap-anywhere">{title}</Primitive.Title>
              <Primitive.Description className="mt-0.5 wrap-anywhere text-muted">{description}</Primitive.Description>
            </header>
            <CloseContext value={() => onOpenChange(false)}>{children}</CloseContext>
            <Primitive.Close asChild>
              <IconButton icon={X} label="Close" className="absolute top-3 right-3" />
            </Primitive.Close>
          </Primitive.Content>
        </Primitive.Overlay>
      </Primitive.Portal>
    </Primitive.Root>
  );
}

interface DialogFormProps {
  submitLabel: string;
  variant?: ButtonVariant;
  /** The dialog closes when this succeeds, and shows the error when it fails. Answering false leaves it open. */
  onSubmit: (form: FormData) => unknown;
  children?: ReactNode;
}

export function DialogForm({ submitLabel, variant = 'primary', onSubmit, children }: DialogFormProps): ReactNode {
  const close = use(CloseContext);
  const submit = useSubmit(async (form) => {
    if ((await onSubmit(form)) === false) return false;
    close();
    return true;
  });

  return (
    <form onSubmit={submit.onSubmit}>
      <div className="flex flex-col gap-4 px-5 pt-4 empty:hidden">
        <FormErrors error={submit.error}>{children}</FormErrors>
      </div>
      {/* Leaving a list adds what was typed, which can move these buttons; so focus waits for the click to end. */}
      <footer
        onMouseDown={(event) => event.preventDefault()}
        className="mt-5 flex justify-end gap-2 border-t px-5 py-3"
      >
        <Button onClick={close}>Cancel</Button>
        <Button
          type="submit"
          variant={variant}
          busy={submit.busy}
          onClick={({ currentTarget }) => flushSync(() => currentTarget.focus())}
        >
          {submitLabel}
        </Button>
      </footer>
    </form>
  );
}

/** The first Escape closes a list of suggestions; only the next closes the dialog. */
function keepOpenForSuggestions(event: KeyboardEvent): void {
  if ((event.target as Element).matches('[role=combobox][aria-expanded=true]')) event.preventDefault();
}
