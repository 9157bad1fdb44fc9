import type { DhcpOptions } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { Field, FieldPair, Input } from '../ui/field.tsx';
import { ListInput } from '../ui/list-input.tsx';
import { CustomOptions } from './custom-options.tsx';

interface OptionFieldsProps {
  options: DhcpOptions;
  onChange: (options: DhcpOptions) => void;
  /** What comes before an option's name in the server's errors. */
  prefix?: string;
  /** What an empty field means. */
  blank: string;
}

export function OptionFields({ options, onChange, prefix = '', blank }: OptionFieldsProps): ReactNode {
  const text = (label: string, name: 'router' | 'domain'): ReactNode => (
    <Field label={label} name={prefix + name}>
      <Input
        value={options[name] ?? ''}
        placeholder={blank}
        onChange={(event) => onChange({ ...options, [name]: event.target.value.trim() || null })}
      />
    </Field>
  );
  const list = (label: string, name: 'dns' | 'searchList' | 'ntp', hint?: string): ReactNode => (
    <Field label={label} name={prefix + name} hint={hint}>
      <ListInput
        values={options[name]}
        placeholder={blank}
        onChange={(values) => onChange({ ...options, [name]: values })}
      />
    </Field>
  );
  return (
    <>
      <FieldPair>
        {text('Router', 'router')}
        <Field label="MTU" name={`${prefix}mtu`}>
          <Input
            type="number"
            min={68}
            max={65_535}
            value={options.mtu ?? ''}
            placeholder={blank}
            onChange={({ target }) => onChange({ ...options, mtu: target.value ? Number(target.value) : null })}
          />
        </Field>
      </FieldPair>
      {list('DNS servers', 'dns', 'Press Enter after each.')}
      {text('Domain', 'domain')}
      {list('Search list', 'searchList')}
      {list('NTP servers', 'ntp')}
      <CustomOptions
        name={`${prefix}customOptions`}
        options={options.customOptions}
        onChange={(customOptions) => onChange({ ...options, customOptions })}
      />
    </>
  );
}
