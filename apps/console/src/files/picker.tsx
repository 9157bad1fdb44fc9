import type { LucideIcon } from 'lucide-react';
import { useRef, type ReactNode } from 'react';
import { Button } from '../ui/button.tsx';

interface PickerProps {
  icon: LucideIcon;
  label: string;
  multiple?: boolean;
  folder?: boolean;
  onPick: (files: File[]) => void;
  children: string;
}

export function Picker({ icon, label, multiple, folder, onPick, children }: PickerProps): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button variant="quiet" icon={icon} onClick={() => input.current?.click()}>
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
