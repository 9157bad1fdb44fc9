import type { Network } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { FieldGroup, Input, textIn } from '../ui/field.tsx';
import { examplePool } from './pool.ts';

export function PoolFields({ network: { cidr, pool }, required }: { network: Network; required: boolean }): ReactNode {
  const example = examplePool(cidr);
  const end = (name: 'first' | 'last', label: string): ReactNode => (
    <Input name={name} aria-label={label} defaultValue={pool?.[name]} placeholder={example[name]} required={required} />
  );
  return (
    <FieldGroup label="Pool" name="pool" hint={`A range inside ${cidr} that no device is set to by hand.`}>
      <div className="flex items-center gap-2">
        {end('first', 'First address')}
        <span className="text-muted">to</span>
        {end('last', 'Last address')}
      </div>
    </FieldGroup>
  );
}

export function poolIn(form: FormData): Network['pool'] {
  const first = textIn(form, 'first') ?? '';
  const last = textIn(form, 'last') ?? '';
  return first || last ? { first, last } : null;
}
