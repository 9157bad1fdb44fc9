export { addressFromMac } from './addresses.ts';
export { pxe6Reply, type Pxe6Answer } from './reply.ts';
export { readPxe6Request, type Pxe6Fault, type Pxe6Reading, type Pxe6Request, type Pxe6Step } from './request.ts';
export { serverDuid } from './server-duid.ts';
