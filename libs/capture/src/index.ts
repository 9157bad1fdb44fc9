export { dissect } from './dissect.ts';
export { maskSecrets } from './mask.ts';
export * from './packet.ts';
export { writePcap } from './pcap.ts';
