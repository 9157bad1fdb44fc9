import { createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { connect, type Socket } from 'node:net';
import { hostname } from 'node:os';
import { sendUnixDatagram } from '@bootline/os';
import { type LogLine, pause, type Sink } from './destination.ts';

const FACILITY_DAEMON = 3;
const SEVERITIES = { error: 3, warn: 4, info: 6, debug: 7 };
const CONNECT_MS = 10_000;

const priority = ({ level }: LogLine): string => `<${FACILITY_DAEMON * 8 + SEVERITIES[level]}>`;

/** RFC 5424. */
const remoteMessage = (line: LogLine): Buffer =>
  Buffer.from(
    `${priority(line)}1 ${new Date(line.at).toISOString()} ${hostname()} bootline ${process.pid} - - ${line.text}`,
  );

/** journald and rsyslog read only the older form here, and add the time themselves. */
export function localSyslogSink(path: string): Sink {
  return async (lines) => {
    for (const line of lines) {
      const message = Buffer.from(`${priority(line)}bootline[${process.pid}]: ${line.text}`);
      for (let fault; (fault = sendUnixDatagram(path, message));) {
        if (fault !== 'EAGAIN' && fault !== 'ENOBUFS') throw new Error(fault);
        await pause();
      }
    }
  };
}

export function udpSyslogSink(host: string, port: number): Sink {
  return async (lines) => {
    const { address, family } = await lookup(host);
    const socket = createSocket(family === 6 ? 'udp6' : 'udp4');
    try {
      await new Promise<void>((resolve, reject) => {
        socket.on('error', reject);
        let left = lines.length;
        for (const line of lines)
          socket.send(remoteMessage(line), port, address, (error) => (error ? reject(error) : --left || resolve()));
      });
    } finally {
      socket.close();
    }
  };
}

/** Each message follows its length (RFC 6587). A broken connection is made again for the next batch. */
export function tcpSyslogSink(host: string, port: number): Sink {
  let socket: Socket | undefined;
  const open = (): Socket => {
    const opened = connect({ host, port, keepAlive: true, timeout: CONNECT_MS });
    opened.on('connect', () => opened.setTimeout(0)).on('timeout', () => opened.destroy(new Error('no answer')));
    return opened
      .on('error', () => undefined)
      .resume()
      .unref();
  };
  return (lines) =>
    new Promise((resolve, reject) => {
      if (!socket?.writable) socket = open();
      const used = socket;
      const frames = lines.map(remoteMessage).flatMap((message) => [Buffer.from(`${message.length} `), message]);
      used.write(Buffer.concat(frames), (error) => (error ? reject(used.errored ?? error) : resolve()));
    });
}
