import clsx from 'clsx';
import { Download, LoaderCircle, type LucideIcon } from 'lucide-react';
import Link from 'next/link';
import type { ComponentProps, ReactNode } from 'react';

const BASE =
  'inline-flex h-8 shrink-0 items-center justify-center gap-1.5 rounded-md font-medium whitespace-nowrap transition select-none disabled:pointer-events-none disabled:opacity-45';

const VARIANTS = {
  primary: 'bg-accent-solid text-on-solid shadow-card hover:brightness-110',
  secondary: 'border border-line-strong bg-surface shadow-card hover:bg-fill',
  quiet: 'text-muted hover:bg-fill hover:text-ink',
  danger: 'bg-bad-solid text-on-solid shadow-card hover:brightness-110',
};

export type ButtonVariant = keyof typeof VARIANTS;

interface ButtonProps extends ComponentProps<'button'> {
  variant?: ButtonVariant;
  icon?: LucideIcon;
  /** Ignores presses, but unlike `disabled` keeps the keyboard's focus. */
  busy?: boolean;
}

export function Button(props: ButtonProps): ReactNode {
  const { variant = 'secondary', icon: Icon, busy, className, children, onClick, ...rest } = props;
  return (
    <button
      type="button"
      aria-disabled={busy || undefined}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      className={clsx(BASE, VARIANTS[variant], children ? 'px-3' : 'w-8', busy && 'opacity-70', className)}
      {...rest}
    >
      {Icon && (busy ? <LoaderCircle className="animate-spin" /> : <Icon />)}
      {children}
    </button>
  );
}

export function IconButton({ label, ...rest }: ButtonProps & { icon: LucideIcon; label: string }): ReactNode {
  return <Button variant="quiet" aria-label={label} title={label} {...rest} />;
}

interface ButtonLinkProps {
  href: string;
  variant?: ButtonVariant;
  icon?: LucideIcon;
  children: ReactNode;
}

/** A file from the API, which the router must not take for a page. */
export function DownloadLink({ href, children }: Pick<ButtonLinkProps, 'href' | 'children'>): ReactNode {
  return (
    <a download href={href} className={clsx(BASE, VARIANTS.secondary, 'px-3')}>
      <Download />
      {children}
    </a>
  );
}

export function ButtonLink({ href, variant = 'secondary', icon: Icon, children }: ButtonLinkProps): ReactNode {
  return (
    <Link href={href} prefetch={false} className={clsx(BASE, VARIANTS[variant], 'px-3')}>
      {Icon && <Icon />}
      {children}
    </Link>
  );
}
