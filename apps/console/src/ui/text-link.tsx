import clsx from 'clsx';
import Link from 'next/link';
import type { ReactNode } from 'react';

interface TextLinkProps {
  href: string;
  /** Takes the colour of the text around it, for names in lists. */
  plain?: boolean;
  className?: string;
  onClick?: () => void;
  children: ReactNode;
}

export function TextLink({ href, plain, className, onClick, children }: TextLinkProps): ReactNode {
  return (
    // A live list would otherwise send a request for every row that appears.
    <Link
      href={href}
      prefetch={false}
      onClick={onClick}
      className={clsx(
        'rounded-xs underline-offset-2 hover:underline',
        !plain && 'text-accent in-[p]:underline',
        className,
      )}
    >
      {children}
    </Link>
  );
}
