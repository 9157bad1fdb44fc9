export * from './decide.ts';
export * from './facts.ts';
export * from './identity.ts';
export * from './image.ts';
export * from './network.ts';
export * from './indexed-snapshot.ts';
export * from './sentences.ts';
export * from './snapshot.ts';
