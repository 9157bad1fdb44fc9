import type { ReactNode } from 'react';
import { Badge } from '../ui/badge.tsx';
import { CodeBlock } from '../ui/code-block.tsx';
import type { ApiDocument, Content, Route } from './document.ts';
import { FieldRow, Fold } from './fields.tsx';

function exampleOf({ method, path, parameters, requestBody, security }: Route): string {
  const [type] = Object.keys(requestBody?.content ?? {});
  const needed = (place: string): string[] =>
    parameters.filter((each) => each.required && each.in === place).map(({ name }) => name);
  const query = needed('query').map((name) => `${name}=${name.toUpperCase()}`);
  const filled = path.replace(/\{(\w+)\}/g, (_match, name: string) => name.toUpperCase());
  const verb = { GET: '', HEAD: '-I ' }[method] ?? `-X ${method} `;
  return [
    `curl ${verb}'${location.origin}${filled}${query.length > 0 ? `?${query.join('&')}` : ''}'`,
    security.length > 0 && '-H "Authorization: Bearer $BOOTLINE_TOKEN"',
    ...needed('header').map((name) => `-H '${name}: VALUE'`),
    type && `-H 'Content-Type: ${type}' --data-binary @FILE`,
  ]
    .filter(Boolean)
    .join(' \\\n  ');
}

const Heading = ({ children }: { children: ReactNode }): ReactNode => (
  <h3 className="mt-3 mb-1 text-xs font-semibold text-muted">{children}</h3>
);

export function RouteEntry({ route, document }: { route: Route; document: ApiDocument }): ReactNode {
  const { operationId, method, path, parameters, requestBody, responses } = route;
  const bodies = (content: Content = {}, open = false): ReactNode =>
    Object.entries(content).map(([type, { schema = { type: 'bytes' } }]) =>
      (schema.anyOf ?? [schema]).map((each, index) => (
        <FieldRow key={type + index} name={type} schema={each} open={open} document={document} />
      )),
    );
  const summary = (
    <>
      <code className="font-medium">
        <span className="inline-block w-14 text-accent">{method}</span>
        {path}
      </code>
      <span className="flex-1 basis-48 text-muted">{route.summary}</span>
      <Badge>{route.security[0]?.token?.[0] ?? 'anyone'}</Badge>
    </>
  );
  return (
    <Fold id={operationId} summary={summary} open={location.hash === `#${operationId}`}>
      {parameters.length > 0 && <Heading>Parameters</Heading>}
      {parameters.map(({ in: place, required, ...parameter }) => (
        <FieldRow
          key={parameter.name}
          {...parameter}
          note={required ? place : `optional ${place}`}
          document={document}
        />
      ))}
      {requestBody && <Heading>Body</Heading>}
      {bodies(requestBody?.content, true)}
      {Object.entries(responses).map(([status, { description, content, headers }]) => (
        <div key={status}>
          <Heading>
            {status === 'default' ? 'Otherwise' : status}: {description}
            {headers && ` (headers: ${Object.keys(headers).join(', ')})`}
          </Heading>
          {bodies(content)}
        </div>
      ))}
      <div className="mt-3">
        <CodeBlock title="Example" text={exampleOf(route)} />
      </div>
    </Fold>
  );
}
