import type { CustomOption } from '@bootline/contract/client';
import { Plus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, IconButton } from '../ui/button.tsx';
import { FieldGroup, Input, Select } from '../ui/field.tsx';

const TYPES: Record<CustomOption['type'], { label: string; example: string }> = {
  text: { label: 'Text', example: 'Europe/Oslo' },
  addresses: { label: 'Addresses', example: '192.0.2.1, 192.0.2.2' },
  hex: { label: 'Hex bytes', example: '01:04:c0:00' },
  uint8: { label: '8-bit number', example: '0 to 255' },
  uint16: { label: '16-bit number', example: '0 to 65535' },
  uint32: { label: '32-bit number', example: '0 to 4294967295' },
  boolean: { label: 'True or false', example: 'true' },
};

interface CustomOptionsProps {
  name: string;
  options: CustomOption[];
  onChange: (options: CustomOption[]) => void;
}

export function CustomOptions({ name, options, onChange }: CustomOptionsProps): ReactNode {
  return (
    <FieldGroup label="Custom options" name={name}>
      {options.map((option, index) => {
        const change = (changes: Partial<CustomOption>): void =>
          onChange(options.with(index, { ...option, ...changes }));
        const which = `custom option ${index + 1}`;
        return (
          <div
            key={index}
            className="grid grid-cols-[5rem_minmax(0,1fr)_auto] gap-1.5 max-sm:mb-1.5 sm:grid-cols-[4.5rem_8.5rem_minmax(0,1fr)_auto]"
          >
            <Input
              aria-label={`Code of ${which}`}
              type="number"
              min={1}
              max={254}
              required
              autoFocus={option.code === 0}
              placeholder="Code"
              value={option.code || ''}
              onChange={(event) => change({ code: Number(event.target.value) })}
            />
            <Select
              aria-label={`Type of ${which}`}
              value={option.type}
              onChange={(event) => change({ type: event.target.value as CustomOption['type'] })}
            >
              {Object.entries(TYPES).map(([type, { label }]) => (
                <option key={type} value={type}>
                  {label}
                </option>
              ))}
            </Select>
            <Input
              aria-label={`Value of ${which}`}
              required
              placeholder={TYPES[option.type].example}
              value={option.value}
              onChange={(event) => change({ value: event.target.value })}
              className="max-sm:order-last max-sm:col-span-2"
            />
            <IconButton icon={X} label={`Remove ${which}`} onClick={() => onChange(options.toSpliced(index, 1))} />
          </div>
        );
      })}
      <Button
        icon={Plus}
        className="self-start"
        onClick={() => onChange([...options, { code: 0, type: 'text', value: '' }])}
      >
        Add an option
      </Button>
    </FieldGroup>
  );
}
