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
  return <Toaster style={LOOK} icons={{ success: <ToneIcon tone="good" />, error: <ToneIcon tone="bad" /> }} />;
}
