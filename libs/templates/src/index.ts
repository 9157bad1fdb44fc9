export { checkTemplate } from './check.ts';
export type { TemplateKind } from './engine.ts';
export { ANSWERS_FOLDER, imageUrls } from './image-urls.ts';
export { renderTemplate } from './render.ts';
export type { TemplateScope } from './scope.ts';
export { TemplateError } from './template-error.ts';
