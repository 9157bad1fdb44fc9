import { describe, expect, it } from 'vitest';
import { chooseImage, chooseServer, type Listing } from './choose.ts';

const listing = (serverId: string, priority: number, name: string, selectedId?: number): Listing => ({
  ...{ serverId, priority, selectedId },
  ...{ defaultId: 1, images: [{ id: 1, name }] },
});

describe('choosing among several servers', () => {
  const low = listing('192.0.2.1', 10, 'A');
  const high = listing('192.0.2.2', 20, 'B');
  const remembers = listing('192.0.2.3', 0, 'C', 7);

  it('takes the highest priority', () => expect(chooseServer([low, high], undefined)).toBe(high));
  it('prefers one that remembers the Mac', () => expect(chooseServer([high, remembers], undefined)).toBe(remembers));
  it('goes where the wanted image is', () => expect(chooseServer([remembers, high, low], 'A')).toBe(low));
  it('selects a remembered image that the list left out', () => {
    expect(chooseImage(remembers, undefined)).toEqual({ id: 7, name: 'Image 7' });
  });
});
