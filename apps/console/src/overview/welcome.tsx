import { ArrowRight, Play } from 'lucide-react';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { GUIDE_PATH } from '../navigation/paths.ts';
import type { TestBoot } from '../test-boot/use-test-boot.ts';
import { Button, ButtonLink } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { TextLink } from '../ui/text-link.tsx';

/** The overview until the first boot. */
export function Welcome({ testBoot }: { testBoot: TestBoot }): ReactNode {
  const isAdmin = useHasRole('admin');
  const canPlay = useHasRole('operator');
  return (
    <Card>
      <div className="px-5 py-6 sm:px-8 sm:py-8">
        <h2 className="text-2xl font-semibold tracking-tight">Ready for the first boot</h2>
        <p className="mt-1.5 max-w-lg text-base text-muted">
          {isAdmin
            ? 'Choose an interface, add an image, and give it to one machine. Bootline sends nothing to your network until you say so.'
            : 'Every machine that starts from the network appears here as it happens, from its first packet to its last byte.'}
        </p>
        {isAdmin && (
          <div className="mt-5">
            <ButtonLink variant="primary" icon={ArrowRight} href={GUIDE_PATH}>
              Boot a machine
            </ButtonLink>
          </div>
        )}
      </div>
      {canPlay && (
        <div className="flex flex-wrap items-center gap-x-6 gap-y-3 border-t bg-subtle px-5 py-4 sm:px-8">
          <p className="min-w-0 flex-1 basis-64 text-muted">
            No machine at hand? Once there is <TextLink href="/images">an image</TextLink>, Bootline can play a PC or a
            Mac against itself.
          </p>
          <Button icon={Play} busy={testBoot.isPending} onClick={() => testBoot.mutate({})}>
            Play a test boot
          </Button>
        </div>
      )}
    </Card>
  );
}
