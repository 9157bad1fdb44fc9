export { checkTemplate, type TemplateFault } from './check.ts';
export { TEMPLATE_LIMITS, type TemplateKind } from './engine.ts';
export { ANSWERS_FOLDER, type ImageNames, imageUrls } from './image-urls.ts';
export { renderTemplate } from './render.ts';
export type { TemplateScope } from './scope.ts';
export { TemplateError } from './template-error.ts';
