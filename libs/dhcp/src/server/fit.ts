// Fits options into a size limit: first in the options field, then in `file` and `sname` (RFC 2131 section 4.1).
import { encodeDhcp, encodedLength } from '../encode.ts';
import { Option } from '../options.ts';
import { type DhcpOption, type DhcpPacket, MAX_OPTION_BYTES, OVERLOADABLE_FIELDS } from '../packet.ts';

const OVERLOAD_OPTION_BYTES = 3;
const CLASSLESS_ROUTES = 121;

export interface Fitting {
  /** Most important first. One that does not fit is left out whole. */
  wanted: DhcpOption[];
  /** Sent only in room that is left over in the options field. */
  extra: DhcpOption[];
  maxBytes: number;
  mayOverload: boolean;
}

interface Area {
  room: number;
  options: DhcpOption[];
}

/** The packet's own options are always sent, in the options field, with option 82 last. */
export function encodeToFit(packet: DhcpPacket, fitting: Fitting): { bytes: Buffer; leftOut: number[] } {
  const room = fitting.maxBytes - encodedLength(packet.options);
  const needed = encodedLength(fitting.wanted) - encodedLength([]);
  if (needed + encodedLength(fitting.extra) - encodedLength([]) <= room)
    return { bytes: encodeWith(packet, fitting.wanted.concat(fitting.extra)), leftOut: [] };

  const fields =
    needed > room && fitting.mayOverload ? OVERLOADABLE_FIELDS.filter(({ name }) => packet[name] === '') : [];
  const main: Area = { room: room - (fields.length > 0 ? OVERLOAD_OPTION_BYTES : 0), options: [] };
  // Each field keeps a byte for its End.
  const overflow = fields.map((field) => ({
    ...field,
    room: field.end - field.start - 1,
    options: [] as DhcpOption[],
  }));

  const areas = [main, ...overflow];
  const leftOut = fitting.wanted.filter((option) => !place(option, areas)).map(({ code }) => code);
  for (const option of fitting.extra) if (!place(option, [main])) leftOut.push(option.code);

  const used = overflow.filter(({ options }) => options.length > 0);
  if (used.length > 0)
    main.options.unshift({ code: Option.Overload, data: Buffer.of(used.reduce((bits, { bit }) => bits | bit, 0)) });
  const bytes = encodeWith(packet, main.options);
  for (const { start, options } of used)
    bytes.set([...options.flatMap(({ code, data }) => [code, data.length, ...data]), Option.End], start);
  return { bytes, leftOut };
}

function encodeWith(packet: DhcpPacket, added: DhcpOption[]): Buffer {
  const relayAt = packet.options.findIndex(({ code }) => code === Option.RelayAgentInformation);
  const options = packet.options.toSpliced(relayAt < 0 ? packet.options.length : relayAt, 0, ...added);
  return encodeDhcp({ ...packet, options });
}

function place(option: DhcpOption, areas: Area[]): boolean {
  const { code, data } = option;
  const long = data.length > MAX_OPTION_BYTES;
  const whole = long ? undefined : areas.find(({ room }) => room >= data.length + 2);
  if (whole) add(whole, option);
  // Many clients cannot join parts, so a short option is split only if its own RFC demands that they can.
  return (
    whole !== undefined || ((long || code === Option.DomainSearch || code === CLASSLESS_ROUTES) && split(option, areas))
  );
}

function split({ code, data }: DhcpOption, areas: Area[]): boolean {
  const parts: [Area, DhcpOption][] = [];
  let at = 0;
  for (const area of areas) {
    for (let { room } = area; room > 2 && at < data.length;) {
      const part = data.subarray(at, at + Math.min(room - 2, MAX_OPTION_BYTES));
      parts.push([area, { code, data: part }]);
      at += part.length;
      room -= part.length + 2;
    }
  }
  if (at < data.length) return false;
  for (const [area, part] of parts) add(area, part);
  return true;
}

function add(area: Area, option: DhcpOption): void {
  area.options.push(option);
  area.room -= option.data.length + 2;
}
