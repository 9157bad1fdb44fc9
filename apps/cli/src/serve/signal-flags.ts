import { InvalidArgumentError, Option } from 'commander';

type SyslogTarget = { kind: 'syslog-socket'; path: string } | { kind: 'udp' | 'tcp'; host: string; port: number };

export interface SignalFlags {
  logLevel: 'debug' | 'info' | 'warn' | 'error';
  logFormat?: 'text' | 'json';
  logFile?: string;
  logSyslog?: SyslogTarget;
  otlpEndpoint?: string;
}

const SYSLOG_PORT = 514;

function syslogTarget(text: string): SyslogTarget {
  if (text.startsWith('/')) return { kind: 'syslog-socket', path: text };
  const [, kind, bracketed, plain, port = SYSLOG_PORT] =
    /^(udp|tcp):\/\/(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?\/?$/.exec(text.trim().toLowerCase()) ?? [];
  const host = bracketed ?? plain;
  if (host && Number(port) >= 1 && Number(port) <= 65_535)
    return { kind: kind === 'udp' ? 'udp' : 'tcp', host, port: Number(port) };
  throw new InvalidArgumentError('Give udp://HOST[:PORT], tcp://HOST[:PORT], or a local socket such as /dev/log.');
}

export function signalOptions(): Option[] {
  return [
    new Option('--log-level <LEVEL>', 'the least that is logged')
      .choices(['debug', 'info', 'warn', 'error'])
      .default('info'),
    new Option('--log-format <FORMAT>', 'how lines are written (default: text on a terminal, else json)').choices([
      'text',
      'json',
    ]),
    new Option('--log-file <FILE>', 'append the log to this file instead of standard error').conflicts('logSyslog'),
    new Option('--log-syslog <TARGET>', 'send the log to udp://HOST, tcp://HOST or /dev/log instead').argParser(
      syslogTarget,
    ),
    new Option('--otlp-endpoint <URL>', 'send a trace of each boot to this OTLP/HTTP collector'),
  ];
}
