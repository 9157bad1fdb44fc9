import type { Boot } from '@bootline/contract/client';

/** Holds the latest news of each boot until the page is ready for it. */
export class BootInbox {
  private readonly waiting = new Map<string, Boot>();
  private readonly recordings = new Set<Map<string, Boot>>();

  receive(boot: Boot): void {
    this.waiting.set(boot.id, boot);
    for (const recording of this.recordings) recording.set(boot.id, boot);
  }

  drain(): Boot[] {
    const boots = [...this.waiting.values()];
    this.waiting.clear();
    return boots;
  }

  /** An answer may be older than what the socket said while it travelled. This returns both, to be merged. */
  async during<Answer>(request: () => Promise<Answer>): Promise<{ answer: Answer; arrived: Boot[] }> {
    const recording = new Map<string, Boot>();
    this.recordings.add(recording);
    try {
      const answer = await request();
      return { answer, arrived: [...recording.values()] };
    } finally {
      this.recordings.delete(recording);
    }
  }
}

export const bootInbox = new BootInbox();
