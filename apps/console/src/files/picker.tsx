import type { LucideIcon } from 'lucide-react';
import { useRef, type ReactNode } from 'react';
import { Button, type ButtonVariant } from '../ui/button.tsx';

interface PickerProps {
  icon: LucideIcon;
  label: string;
  variant?: ButtonVariant;
  multiple?: boolean;
  folder?: boolean;
  onPick: (files: File[]) => void;
  children: string;
}

export function Picker({ icon, label, variant = 'quiet', multiple, folder, onPick, children }: PickerProps): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button variant={variant} icon={icon} onClick={() => input.current?.click()}>
        {children}
      </Button>
      <input
        ref={input}
        type="file"
        hidden
        aria-label={label}
        multiple={multiple}
        {...(folder && { webkitdirectory: '' })}
        onChange={({ target }) => {
          onPick([...(target.files ?? [])]);
          // Otherwise choosing the same file again, after a failure, would be no change.
          target.value = '';
        }}
      />
    </>
  );
}
