import type { Metadata } from 'next';
import type { ReactNode } from 'react';
import { Providers } from '../shell/providers.tsx';
import { APPLY_STORED_THEME } from '../shell/theme.ts';
import './globals.css';

export const metadata: Metadata = { title: { template: '%s · Bootline', default: 'Bootline' } };

export default function RootLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    // The script sets `data-theme` before React starts.
    <html lang="en" suppressHydrationWarning>
      <head>
        <script dangerouslySetInnerHTML={{ __html: APPLY_STORED_THEME }} />
      </head>
      <body>
        <Providers>{children}</Providers>
      </body>
    </html>
  );
}
