import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './command.ts';
import { scratchFolder } from './scratch.ts';

/** The fields of an OTLP trace request that the tests read. tshark does the decoding. */
const SCHEMA = `syntax = "proto3";
message Request { repeated ResourceSpans resources = 1; }
message ResourceSpans { repeated ScopeSpans scopes = 2; }
message ScopeSpans { repeated Span span = 2; }
message Span {
  bytes trace = 1; bytes id = 2; bytes parent = 4; string name = 5; fixed64 start = 7; fixed64 end = 8;
  repeated Attribute attributes = 9; Status status = 15;
}
message Attribute { string key = 1; Value value = 2; }
message Value { string text = 1; int64 number = 3; }
message Status { string error = 2; int32 code = 3; }
`;

export type Span = Partial<Record<string, string>>;

/** Each span's fields and attributes, side by side. */
export async function decodeSpans(requests: Buffer[]): Promise<Span[]> {
  const folder = scratchFolder();
  const [dump, capture] = [join(folder, 'dump.txt'), join(folder, 'otlp.pcap')];
  writeFileSync(join(folder, 'otlp.proto'), SCHEMA);
  writeFileSync(dump, requests.map((body) => `000000${body.toString('hex').replace(/../g, ' $&')}\n`).join(''));
  await run(['text2pcap', '-u', '4318,4318', dump, capture]);
  const { status, stdout, stderr } = await run([
    ...['tshark', '-r', capture, '-T', 'pdml'],
    ...['-o', `uat:protobuf_search_paths:"${folder}","TRUE"`],
    ...['-o', 'uat:protobuf_udp_message_types:"4318","Request"'],
    ...['-o', 'protobuf.preload_protos:TRUE', '-o', 'protobuf.pbf_as_hf:TRUE'],
  ]);
  if (status !== 0) throw new Error(stderr);

  const spans: Span[] = [];
  let key = '';
  for (const [, field = '', value = ''] of stdout.matchAll(/<field name="pbf\.(\w+\.\w+)"[^>]*? show="([^"]*)"/g)) {
    const [message, name = ''] = field.split('.');
    if (field === 'Span.trace') spans.push({});
    if (field === 'Attribute.key') key = value;
    else if (message === 'Value') spans.at(-1)![key] = value;
    else if (message === 'Span' || message === 'Status') spans.at(-1)![name] = value;
  }
  return spans;
}
