import type { CSSProperties, ReactNode } from 'react';
import { Toaster } from 'sonner';
import { ToneIcon } from './callout.tsx';

const LOOK = {
  fontFamily: 'inherit',
  '--normal-bg': 'var(--color-raised)',
  '--normal-border': 'var(--color-line-strong)',
  '--normal-text': 'var(--color-ink)',
} as CSSProperties;

export function Toasts(): ReactNode {
  return (
    <Toaster
      style={LOOK}
      toastOptions={{ classNames: { description: 'text-muted!' } }}
      icons={{ success: <ToneIcon tone="good" />, warning: <ToneIcon tone="warn" />, error: <ToneIcon tone="bad" /> }}
    />
  );
}
