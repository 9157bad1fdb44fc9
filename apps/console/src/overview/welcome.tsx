import { Check, Play } from 'lucide-react';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { HowToAddImages } from '../images/how-to-add-images.tsx';
import type { TestBoot } from '../test-boot/use-test-boot.ts';
import { plural } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Code } from '../ui/code.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { SkeletonLines } from '../ui/skeleton.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { useOverview, useStatus } from './queries.ts';

/** The overview until the first boot. */
export function Welcome({ testBoot }: { testBoot: TestBoot }): ReactNode {
  const overview = useOverview();
  const loopbackOnly = useStatus().data?.loopbackOnly ?? true;
  const canPlay = useHasRole('operator');
  return (
    <Card>
      <div className="border-b px-5 py-6 sm:px-8 sm:py-8">
        <h2 className="text-2xl font-semibold tracking-tight">Ready for the first boot</h2>
        <p className="mt-1.5 max-w-lg text-base text-muted">
          Every machine that starts from the network appears here as it happens, from its first packet to its last byte.
        </p>
      </div>
      <Loaded query={overview} skeleton={<SkeletonLines lines={10} />}>
        {({ images }) => (
          <ol className="flex flex-col gap-6 px-5 py-6 sm:px-8 sm:py-8">
            <Step number={1} title="Add images" done={images.offered > 0}>
              {images.total === 0 ? (
                <HowToAddImages />
              ) : (
                <>
                  Bootline has {plural(images.total, 'image')}, with {images.offered} on offer.{' '}
                  <TextLink href="/images">See the images</TextLink>
                </>
              )}
            </Step>
            <Step number={2} title="Try it without a machine">
              Bootline plays a PC or a Mac against itself: it asks to boot, takes an image and fetches its files.
              {canPlay && (
                <div className="mt-3">
                  <Button variant="primary" icon={Play} busy={testBoot.isPending} onClick={() => testBoot.mutate({})}>
                    Play a test boot
                  </Button>
                </div>
              )}
            </Step>
            <Step number={3} title="Boot a real one">
              {loopbackOnly && (
                <>
                  Start Bootline with <Code>--interface NAME</Code>.{' '}
                </>
              )}
              Choose network boot in a PC&apos;s boot menu, or start a Mac while holding N. If the network has no DHCP
              server, first give it a pool under <TextLink href="/networks">Networks</TextLink>.
            </Step>
          </ol>
        )}
      </Loaded>
    </Card>
  );
}

function Step(props: { number: number; title: string; done?: boolean; children: ReactNode }): ReactNode {
  return (
    <li className="flex gap-3.5">
      <span
        className={`grid size-6 shrink-0 place-items-center rounded-full text-xs font-semibold ${props.done ? 'bg-good-soft text-good' : 'bg-fill text-muted'}`}
      >
        {props.done ? <Check role="img" aria-label="Done" className="size-3.5" /> : props.number}
      </span>
      <div className="min-w-0">
        <h3 className="text-base leading-6 font-semibold">{props.title}</h3>
        <div className="mt-0.5 wrap-anywhere text-muted">{props.children}</div>
      </div>
    </li>
  );
}
