import type { Chain, Firmware } from '@bootline/contract/client';
import type { ComponentProps, ReactNode } from 'react';
import { Select } from '../ui/field.tsx';
import { CHAIN_IDS, CHAINS, FIRMWARE_NAMES, FIRMWARES } from './vocabulary.ts';

interface FirmwareSelectProps extends ComponentProps<'select'> {
  /** What choosing none means. */
  blank: string;
  among?: readonly Firmware[];
}

/** A form's `firmware`. */
export function FirmwareSelect({ blank, among = FIRMWARES, ...rest }: FirmwareSelectProps): ReactNode {
  return (
    <Select name="firmware" {...rest}>
      <option value="">{blank}</option>
      {among.map((firmware) => (
        <option key={firmware} value={firmware}>
          {FIRMWARE_NAMES[firmware]}
        </option>
      ))}
    </Select>
  );
}

/** A form's `chain`, for something that can override its network's. */
export function ChainSelect({ blank, chain }: { blank: string; chain: Chain | null | undefined }): ReactNode {
  return (
    <Select name="chain" defaultValue={chain ?? ''}>
      <option value="">{blank}</option>
      {CHAIN_IDS.map((id) => (
        <option key={id} value={id}>
          {CHAINS[id].label}
        </option>
      ))}
    </Select>
  );
}
