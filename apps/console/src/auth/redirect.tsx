import { useRouter } from 'next/navigation';
import { useEffect, useState, type ReactNode } from 'react';

export function Redirect({ to }: { to: string }): ReactNode {
  const router = useRouter();
  // A target worked out from the address would change as the address does.
  const [target] = useState(to);
  useEffect(() => router.replace(target), [router, target]);
  return null;
}
