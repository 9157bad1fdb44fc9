import type { Machine, PowerRequest } from '@bootline/contract/client';
import { toast } from 'sonner';
import { api, describeError } from '../api/client.ts';
import { useChange, type Change } from '../api/use-change.ts';
import { plural } from '../text/format.ts';
import { machineTitle } from './machine-title.ts';

/** One machine that cannot be reached does not stop the others. Each outcome is reported in a toast. */
export function usePower(): Change<{ machines: Machine[]; body: PowerRequest }, void> {
  return useChange({
    resource: 'machines',
    send: async ({ machines, body }: { machines: Machine[]; body: PowerRequest }) => {
      const messages: string[] = [];
      const failures: string[] = [];
      for (const machine of machines) {
        await api('POST /machines/:id/power', { params: { id: machine.id }, body }).then(
          ({ message }) => messages.push(message),
          (error: Error) => failures.push(`${machineTitle(machine)}: ${describeError(error)}`),
        );
      }
      if (messages.length > 0) {
        toast.success(messages.length === 1 ? messages[0] : `Sent to ${plural(messages.length, 'machine')}`);
      }
      if (failures.length > 0) {
        toast.error(`It failed for ${plural(failures.length, 'machine')}`, { description: failures[0] });
      }
    },
  });
}
