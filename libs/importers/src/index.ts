export * from './imported.ts';
export { readImport } from './read-import.ts';
