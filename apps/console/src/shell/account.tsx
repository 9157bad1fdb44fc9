import { useMutation, useQueryClient } from '@tanstack/react-query';
import { CircleUser, Contrast, LogOut, Moon, Sun } from 'lucide-react';
import Link from 'next/link';
import { useState, type ReactNode } from 'react';
import { toast } from 'sonner';
import { api, describeError } from '../api/client.ts';
import { ROLE_NAMES, useUser } from '../auth/session.ts';
import { HOLDS_REFRESHES } from '../live/refresher.ts';
import { IconButton } from '../ui/button.tsx';
import { applyTheme, currentTheme } from './theme.ts';

const THEMES = {
  system: { icon: Contrast, next: 'light' },
  light: { icon: Sun, next: 'dark' },
  dark: { icon: Moon, next: 'system' },
} as const;

export function Account(): ReactNode {
  const user = useUser();
  const client = useQueryClient();
  const signOut = useMutation({
    // A read that overlapped the sign-out would be refused.
    mutationKey: HOLDS_REFRESHES,
    mutationFn: () => client.cancelQueries().then(() => api('POST /auth/sign-out')),
    // A full load, so that nothing of this sign-in stays in memory. It stays pending until the page is gone.
    onSuccess: () => new Promise<never>(() => location.assign('/sign-in')),
    onError: (error) => {
      toast.error(describeError(error));
      void client.invalidateQueries();
    },
  });

  return (
    <div className="flex items-center pr-2 lg:border-t lg:py-2 lg:pl-2">
      {user && (
        <Link
          href="/account"
          prefetch={false}
          className="flex min-w-0 flex-1 items-center gap-2.5 rounded-md p-2 hover:bg-subtle lg:px-3 lg:py-1"
        >
          <CircleUser className="shrink-0 text-muted" />
          <span className="sr-only">Account of </span>
          <div className="min-w-0 max-lg:sr-only">
            <p className="truncate font-medium">{user.username}</p>
            <p className="text-xs text-faint">{ROLE_NAMES[user.role]}</p>
          </div>
        </Link>
      )}
      <ThemeButton />
      <IconButton icon={LogOut} label="Sign out" busy={signOut.isPending} onClick={() => signOut.mutate()} />
    </div>
  );
}

function ThemeButton(): ReactNode {
  const [theme, setTheme] = useState(currentTheme);
  const { icon, next } = THEMES[theme];
  const change = (): void => {
    applyTheme(next);
    setTheme(next);
  };
  return <IconButton icon={icon} label={`Theme: ${theme}. Switch to ${next}`} onClick={change} />;
}
