export * from './imported.ts';
export { readImport } from './read-import.ts';
export { diskIncludes } from './includes.ts';
export { packFolder } from './matchbox/pack-folder.ts';
export { type PybootdSettings, readPybootdSettings } from './pybootd/settings.ts';
export { readHardware } from './smee/hardware.ts';
export { parseColumnMapping } from './table/columns.ts';
export { decodeText } from './text.ts';
