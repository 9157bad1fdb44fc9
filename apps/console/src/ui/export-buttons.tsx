import type { ExportFormat } from '@bootline/contract/client';
import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from './button.tsx';

const FORMATS: ExportFormat[] = ['csv', 'json'];

/** The browser saves the file as it arrives, however large it is, and the page stays where it is. */
export function ExportButtons({ urlOf }: { urlOf: (format: ExportFormat) => string }): ReactNode {
  const save = (href: string): void => Object.assign(document.createElement('a'), { href, download: '' }).click();
  return FORMATS.map((format) => (
    <Button
      key={format}
      icon={Download}
      aria-label={`Export ${format.toUpperCase()}`}
      onClick={() => save(urlOf(format))}
    >
      {format.toUpperCase()}
    </Button>
  ));
}
