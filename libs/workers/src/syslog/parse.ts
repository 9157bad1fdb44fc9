import { stripVTControlCharacters } from 'node:util';
import type { SyslogDetail } from '@bootline/timeline';

/** What is read of a message. RFC 5424 asks every receiver to take 2,048 bytes. */
export const MAX_MESSAGE_BYTES = 4096;
export const MAX_TEXT_LENGTH = 1000;

export type SyslogLine = Pick<SyslogDetail, 'sender' | 'severity' | 'program' | 'text'>;

/** RFC 3164 section 4.3.3 gives this severity to a message that states none. */
const NOTICE = 5;
const HIGHEST_PRIORITY = 191;

const PRIORITY = /^<(\d{1,3})>/;
/** Version, time, host, program, process, message id and structured data. */
const RFC_5424 = /^1 (?:-|\d{4}-\S+) \S+ (\S{1,48}) \S+ \S+ (?:-|(?:\[(?:[^"\]]|"(?:[^"\\]|\\.)*")*\])+)(?: |$)/s;
/** RFC 3164's time, or the one that rsyslog can put in its place. */
const TIME = /^(?:[A-Z][a-z]{2} [ \d]?\d \d\d:\d\d:\d\d|\d{4}-\d\d-\d\dT\S+) /;
/** BusyBox forwards what programs gave it, which names no host. iPXE names one only if DHCP gave it a name. */
const HOST_AND_TAG = /^(?:(\S*[^\s:]) )??([^\s:[]{1,48})(?:\[\d*\])?:(?: |$)/;

/** Reads RFC 5424, RFC 3164 and its looser forms. Whatever is none of them is all text. Undefined if it says nothing. */
export function parseSyslog(bytes: Buffer): SyslogLine | undefined {
  const whole = bytes.toString('utf8', 0, MAX_MESSAGE_BYTES);
  const [prefix, priority] = PRIORITY.exec(whole) ?? [];
  const stated = prefix !== undefined && Number(priority) <= HIGHEST_PRIORITY;
  const { sender, program, rest } = readHeader(stated ? whole.slice(prefix.length) : whole);
  const text = shortened(printable(rest));
  if (text === '') return undefined;
  return { sender, severity: stated ? Number(priority) % 8 : NOTICE, program: printable(program) || null, text };
}

function readHeader(message: string): { sender: SyslogLine['sender']; program: string; rest: string } {
  const [header, name = ''] = RFC_5424.exec(message) ?? [];
  if (header) return { sender: 'system', program: name === '-' ? '' : name, rest: message.slice(header.length) };

  const body = message.replace(TIME, '');
  const timed = body !== message;
  const [tag, host, program = ''] = HOST_AND_TAG.exec(body) ?? [];
  const fromIpxe = program === 'ipxe' && !timed;
  // Without a time, two words and a colon are more likely the start of a sentence.
  if (!tag || (host && !timed && !fromIpxe)) return { sender: 'system', program: '', rest: body };
  return { sender: fromIpxe ? 'ipxe' : 'system', program, rest: body.slice(tag.length) };
}

/** One line that can neither steer a terminal nor reverse the text around it. */
function printable(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]+/gu, ' ')
    .trim();
}

function shortened(text: string): string {
  return text.length <= MAX_TEXT_LENGTH ? text : `${text.slice(0, MAX_TEXT_LENGTH - 1).replace(/\p{Cs}$/u, '')}…`;
}
