// Everywhere but on the wire, blocks are counted from 1 and never wrap. Block 0 stands for the opening exchange.

/** The number that follows 65535 on the wire. */
export type Rollover = 0 | 1;

export const LAST_NUMBER = 0xffff;

export function wireNumber(block: number, rollover: Rollover): number {
  return block <= LAST_NUMBER ? block : ((block - rollover) % (LAST_NUMBER + 1 - rollover)) + rollover;
}

/** How far the number `wire` is ahead of `block`. A recent number from behind it comes out very large. */
export function blocksAhead(block: number, wire: number, rollover: Rollover): number {
  if (rollover === 1 && wire === 0) return block === 0 ? 0 : Infinity;
  const period = LAST_NUMBER + 1 - rollover;
  return (wire - wireNumber(block, rollover) + period) % period;
}
