export interface PathedFile {
  path: string;
  file: File;
}

/** What one image or version is made from. */
export type Source = { name: string; file: File } | { name: string; folder: PathedFile[] };

export function sizeOf(source: Source): number {
  return 'file' in source ? source.file.size : source.folder.reduce((sum, { file }) => sum + file.size, 0);
}

/** What a file input holds: single files, or all the files of one folder. */
export function pickedSources(files: File[]): Source[] {
  const folderName = files[0]?.webkitRelativePath.split('/')[0];
  if (!folderName) return files.map((file) => ({ name: file.name, file }));
  return [{ name: folderName, folder: files.map((file) => ({ path: file.webkitRelativePath, file })) }];
}

/** Call it while the drop event lasts: the browser empties the list afterwards. */
export function droppedSources({ items }: DataTransfer): Promise<Source[]> {
  const dropped = [...items].map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const sources = dropped.map(async ({ entry, file }): Promise<Source[]> => {
    if (entry?.isDirectory) return [{ name: entry.name, folder: await filesUnder(entry) }];
    return file ? [{ name: file.name, file }] : [];
  });
  return Promise.all(sources).then((lists) => lists.flat());
}

async function filesUnder(entry: FileSystemEntry): Promise<PathedFile[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ path: entry.fullPath.slice(1), file }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: PathedFile[] = [];
  // A reader gives a hundred entries at a time, and then an empty list.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return files;
    for (const child of batch) files.push(...(await filesUnder(child)));
  }
}
