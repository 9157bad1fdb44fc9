import type { TemplateScope } from './scope.ts';

export const ANSWERS_FOLDER = 'answers';

export interface ImageNames {
  answers: string[];
  files: string[];
}

/** Where a machine finds an image's files and answer files, given the folder that it was granted. */
export function imageUrls(
  folderUrl: string,
  names: ImageNames,
): Pick<TemplateScope, 'answers' | 'files' | 'answers_url' | 'tree_url' | 'done_url'> {
  const folder = folderUrl.endsWith('/') ? folderUrl : `${folderUrl}/`;
  const answersUrl = `${folder}${ANSWERS_FOLDER}/`;
  return {
    answers: urlsUnder(answersUrl, names.answers),
    files: urlsUnder(folder, names.files),
    answers_url: answersUrl,
    tree_url: `${folder}tree`,
    done_url: `${folder}done`,
  };
}

function urlsUnder(folder: string, paths: string[]): Record<string, string> {
  return Object.fromEntries(paths.map((path) => [path, folder + path.split('/').map(encodeURIComponent).join('/')]));
}
