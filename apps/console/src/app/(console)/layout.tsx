import type { ReactNode } from 'react';
import { RequireSignIn } from '../../auth/require-sign-in.tsx';
import { Shell } from '../../shell/shell.tsx';

export default function ConsoleLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <RequireSignIn>
      <Shell>{children}</Shell>
    </RequireSignIn>
  );
}
