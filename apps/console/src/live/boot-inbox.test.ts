import { expect, it } from 'vitest';
import { BootInbox } from './boot-inbox.ts';
import { sampleBoot } from './sample-boot.ts';

it('hands over only the latest news of each boot, once', () => {
  const inbox = new BootInbox();
  inbox.receive(sampleBoot(1));
  inbox.receive(sampleBoot(1, { stage: 'kernel' }));
  expect(inbox.drain()).toEqual([sampleBoot(1, { stage: 'kernel' })]);
  expect(inbox.drain()).toEqual([]);
});

it('remembers what arrived during a request, even if it was drained meanwhile', async () => {
  const inbox = new BootInbox();
  inbox.receive(sampleBoot(1));
  const result = await inbox.during(async () => {
    inbox.receive(sampleBoot(2));
    inbox.drain();
    return 'the answer';
  });
  expect(result).toEqual({ answer: 'the answer', arrived: [sampleBoot(2)] });
});
