import { useState, type SubmitEvent } from 'react';
import { flushSync } from 'react-dom';

interface Submit {
  onSubmit: (event: SubmitEvent<HTMLFormElement>) => void;
  /** It stays set after a success, while the form is on its way out. */
  busy: boolean;
  error: Error | undefined;
}

/**
 * Sends a form. When the server refuses it, the focus goes to the first field at fault.
 * `send` answers false if the user thought better of it.
 */
export function useSubmit(send: (form: FormData) => unknown): Submit {
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<Error>();

  const submit = async (form: HTMLFormElement): Promise<void> => {
    setBusy(true);
    try {
      if ((await send(new FormData(form))) === false) setBusy(false);
    } catch (failure) {
      flushSync(() => {
        setError(failure as Error);
        setBusy(false);
      });
      const invalid = form.querySelector<HTMLElement>('[aria-invalid=true]');
      invalid?.focus({ preventScroll: true });
      (invalid ?? form.querySelector('[role=alert]'))?.scrollIntoView({ block: 'center' });
    }
  };

  const onSubmit = (event: SubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    if (!busy) void submit(event.currentTarget);
  };
  return { onSubmit, busy, error };
}
