export interface Cause {
  code: string;
  /** The evidence. What is inferred from it says "probably". */
  message: string;
  fix: string;
}

export function times(count: number): string {
  return count === 1 ? 'once' : count === 2 ? 'twice' : `${count} times`;
}

export function figure(count: number): string {
  return count.toLocaleString('en-US');
}
