// The entry point of a worker process. Its one argument names the service to run.
import { giveBackMemoryWhenIdle } from '@bootline/os';
import { DEFAULT_GRACE_MS, type WorkerName } from './config.ts';
import type { FromWorker, ToWorker } from './messages.ts';
import type { WorkerContext } from './runtime/context.ts';
import { ListenError } from './runtime/listeners.ts';
import { type Service, together } from './runtime/service.ts';
import { Worker } from './runtime/worker.ts';

const SERVICES: Record<WorkerName, () => Promise<{ createService(context: WorkerContext): Service }>> = {
  dhcp: () => import('./dhcp/service.ts'),
  tftp: () => import('./tftp/service.ts'),
  // A process for syslog alone would cost 50 MB. Here, a flood of lines delays no DHCP answer and no TFTP block.
  http: async () => {
    const [http, syslog] = await Promise.all([import('./http/service.ts'), import('./syslog/service.ts')]);
    return {
      createService: (context) => together([http.createService(context), syslog.createService(context)]),
    };
  },
};

const loading = SERVICES[process.argv[2] as WorkerName]();
let worker: Worker | undefined;
let graceMs = DEFAULT_GRACE_MS;
let finishing = false;
let queue: Promise<unknown> = loading;

function send(message: FromWorker, then?: () => void): void {
  // The callback swallows the error of a channel that has just closed; `disconnect` deals with that.
  process.send?.(message, () => then?.());
}

async function handle(message: ToWorker): Promise<void> {
  if (message.type === 'start') {
    const { createService } = await loading;
    worker = new Worker(message, createService, send);
  }
  await worker?.handle(message);
  if (message.type === 'stop') process.exit(0);
}

function receive(message: ToWorker): void {
  if (message.type === 'start') graceMs = message.config.graceMs ?? graceMs;
  if (message.type === 'stop') finishing = true;
  queue = queue
    .then(() => handle(message))
    .catch((error: unknown) => {
      if (!(error instanceof ListenError)) throw error;
      return new Promise(() => send({ type: 'failed', message: error.message }, () => process.exit(1)));
    });
}

// Not the DHCP worker: with a large fleet, that would hold up an answer for a tenth of a second.
if (process.argv[2] !== 'dhcp') giveBackMemoryWhenIdle(() => undefined);

process.on('message', receive);
// With the control process gone nobody can change or stop us, and its successor needs the ports.
process.on('disconnect', () => (finishing ? process.exit(0) : receive({ type: 'stop', graceMs: 0 })));
// Ctrl-C and systemd signal every process at once, so a worker finishes its transfers without being asked.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => receive({ type: 'stop', graceMs }));
