import type { Impact } from '@bootline/contract/client';
import { useState, type ReactNode } from 'react';
import { ImpactDialog } from './impact-dialog.tsx';

export interface ImpactGate {
  /** Whether to go ahead. It asks only if there is something to show, and rejects if the preview does. */
  confirm: (preview: () => Promise<Impact>) => Promise<boolean>;
  /** To be rendered once. */
  dialog: ReactNode;
}

/** Shows what a change would do to the known machines before it is made. */
export function useImpactGate(): ImpactGate {
  const [question, setQuestion] = useState<{ impact: Impact; resolve: (confirmed: boolean) => void }>();

  const confirm = async (preview: () => Promise<Impact>): Promise<boolean> => {
    const impact = await preview();
    if (impact.changed === 0 && impact.warnings.length === 0) return true;
    return new Promise((resolve) => setQuestion({ impact, resolve }));
  };
  const answer = (confirmed: boolean): void => {
    question?.resolve(confirmed);
    setQuestion(undefined);
  };

  return { confirm, dialog: question && <ImpactDialog impact={question.impact} onAnswer={answer} /> };
}
