import type { TreeFile } from '@bootline/contract/client';
import { useEffect, useState } from 'react';
import { describeError, refusal } from '../api/client.ts';
import { upload } from './upload.ts';

export interface ListedFile {
  key: number;
  path: string;
  size: number;
  /** Set while it is being uploaded. */
  bytesSent?: number;
  error?: string;
  /** Its id on the server, or undefined if the upload failed. */
  fileId: Promise<string | undefined>;
  cancel?: () => void;
}

export interface FileList {
  files: ListedFile[];
  /** Starts to upload them at once. `replaces` says which of those already listed make way. */
  add: (added: { file: File; path: string }[], replaces: (listed: ListedFile) => boolean) => void;
  remove: (removes: (listed: ListedFile) => boolean) => void;
  moveUp: (index: number) => void;
  /** Waits for the uploads, and rejects if one failed. */
  stored: () => Promise<TreeFile[]>;
}

let lastKey = 0;

/** The files of one field of a form: some already on the server, some on their way. */
export function useFileList(initial: { id: string; path: string; size: number }[] = []): FileList {
  const [files, setFiles] = useState<ListedFile[]>(() =>
    initial.map(({ id, path, size }) => ({ key: ++lastKey, path, size, fileId: Promise.resolve(id) })),
  );
  const [running] = useState(() => new Set<AbortController>());
  useEffect(() => () => running.forEach((controller) => controller.abort()), [running]);

  const start = ({ file, path }: { file: File; path: string }): ListedFile => {
    const key = ++lastKey;
    const update = (changes: Partial<ListedFile>): void =>
      setFiles((all) => all.map((listed) => (listed.key === key ? { ...listed, ...changes } : listed)));
    const controller = new AbortController();
    const store = async (): Promise<string | undefined> => {
      running.add(controller);
      try {
        return (await upload(file, { signal: controller.signal, onProgress: (bytesSent) => update({ bytesSent }) })).id;
      } catch (error) {
        update({ error: describeError(error as Error) });
        return undefined;
      } finally {
        running.delete(controller);
        update({ bytesSent: undefined });
      }
    };
    return { key, path, size: file.size, bytesSent: 0, fileId: store(), cancel: () => controller.abort() };
  };

  const remove: FileList['remove'] = (removes) => {
    for (const listed of files.filter(removes)) listed.cancel?.();
    setFiles((all) => all.filter((listed) => !removes(listed)));
  };

  return {
    files,
    remove,
    add: (added, replaces) => {
      remove(replaces);
      const started = added.map(start);
      setFiles((all) => [...all, ...started]);
    },
    moveUp: (index) => setFiles((all) => all.toSpliced(index - 1, 2, ...all.slice(index - 1, index + 1).reverse())),
    stored: () => Promise.all(files.map(storedFile)),
  };
}

async function storedFile({ path, fileId: pending }: ListedFile): Promise<TreeFile> {
  const fileId = await pending;
  if (fileId) return { path, fileId };
  throw refusal(`${path} was not uploaded. Choose it again, or remove it.`);
}

/** The id of the file in a field that must hold one. `field` is what the API calls it. */
export async function theOneIn(list: FileList, field: string): Promise<string> {
  const [file] = await list.stored();
  if (!file) throw refusal('Choose a file.', field);
  return file.fileId;
}
