import clsx from 'clsx';
import { Check, Copy } from 'lucide-react';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import { toast } from 'sonner';
import { Button } from './button.tsx';

const CONFIRM_MS = 2000;

/** Lines of a file or a script, with a button that copies them. */
export function CodeBlock({ title, text, wrap }: { title: string; text: string; wrap?: boolean }): ReactNode {
  const code = useRef<HTMLElement>(null);
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    if (!copied) return undefined;
    const timer = setTimeout(() => setCopied(false), CONFIRM_MS);
    return () => clearTimeout(timer);
  }, [copied]);

  const copy = async (): Promise<void> => {
    if (code.current && (await copyTextOf(code.current))) setCopied(true);
    else toast.warning('The browser would not copy it', { description: 'The text is selected: copy it yourself.' });
  };

  return (
    <figure aria-label={title} className="min-w-0 overflow-clip rounded-md border bg-subtle">
      <figcaption className="flex items-center justify-between gap-2 border-b py-0.5 pr-0.5 pl-3 text-xs font-medium text-muted">
        <span className="min-w-0 py-1 wrap-anywhere">{title}</span>
        <Button variant="quiet" icon={copied ? Check : Copy} onClick={() => void copy()}>
          <span aria-live="polite">{copied ? 'Copied' : 'Copy'}</span>
        </Button>
      </figcaption>
      <pre
        tabIndex={0}
        className={clsx('max-h-96 overflow-auto p-3 -outline-offset-2', wrap && 'wrap-anywhere whitespace-pre-wrap')}
      >
        <code ref={code} className={clsx('block leading-5', !wrap && 'w-max')}>
          {text}
        </code>
      </pre>
    </figure>
  );
}

async function copyTextOf(element: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(element.textContent);
    return true;
  } catch {
    // On plain HTTP, as on most boot networks, there is no `navigator.clipboard`; copying a selection still works.
    getSelection()?.selectAllChildren(element);
    const copied = document.execCommand('copy');
    if (copied) getSelection()?.removeAllRanges();
    return copied;
  }
}
