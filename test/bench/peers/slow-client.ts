// A client that takes 200 ms for each ACK, while another downloads as fast as it can.
import { join } from 'node:path';
import { SERVER } from '../../support/lab.ts';
import type { Served } from './served-files.ts';

const BLOCKS = 50;
const ACK_MS = 200;

const SLOW_CLIENT = `
  const socket = require('node:dgram').createSocket('udp4');
  const seen = new Set();
  const started = Date.now();
  let repeats = 0;
  socket.on('message', (packet, from) => {
    const block = packet.readUInt16BE(2);
    if (packet[1] !== 3) throw new Error('Expected data: ' + packet);
    if (seen.has(block)) return repeats++;
    seen.add(block);
    setTimeout(() => {
      if (block < ${BLOCKS}) return socket.send(Buffer.of(0, 4, block >> 8, block & 255), from.port, from.address);
      console.log(JSON.stringify({ repeats, ms: Date.now() - started }));
      socket.send('\\0\\x05\\0\\0done\\0', from.port, from.address, () => socket.close());
    }, ${ACK_MS});
  });
  socket.send('\\0\\x01' + process.argv[1] + '\\0octet\\0', 69, '${SERVER}');`;

export async function measureSlowClient({ client, pathOf }: Served, storm: string, root: string) {
  let running = true;
  let fastDownloads = 0;
  const slow = client.succeed([process.execPath, '-e', SLOW_CLIENT, pathOf('small')]).finally(() => (running = false));
  const keepBusy = async () => {
    for (; running; fastDownloads++) {
      await client.succeed([storm, '-H', SERVER, '-f', pathOf('large'), '-c', join(root, 'large'), '-w', '64']);
    }
  };
  const [report] = await Promise.all([slow, keepBusy()]);
  const { repeats, ms } = JSON.parse(report);
  console.log(`\nTFTP, a slow client (${ACK_MS} ms for each ACK) beside ${fastDownloads} downloads at window 64`);
  console.log(`  repeated packets      ${(100 * repeats) / BLOCKS}%; target 5%`);
  console.log(`  waited for a block    ${(ms / BLOCKS - ACK_MS).toFixed(1)} ms on average`);
}
