import { expect, test } from 'vitest';
import { otlpSettingsFrom } from './signal-settings.ts';

const BASE = { OTEL_EXPORTER_OTLP_ENDPOINT: 'http://base.test/otlp/' };

test.each([
  [undefined, {}, undefined],
  [undefined, BASE, 'http://base.test/otlp/v1/traces'],
  [undefined, { ...BASE, OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: 'http://exact.test/in' }, 'http://exact.test/in'],
  [undefined, { ...BASE, OTEL_SDK_DISABLED: 'TRUE' }, undefined],
  [undefined, { ...BASE, OTEL_TRACES_EXPORTER: 'none' }, undefined],
  ['http://flag.test:4318', BASE, 'http://flag.test:4318/v1/traces'],
  ['http://flag.test:4318/v1/traces', {}, 'http://flag.test:4318/v1/traces'],
])('%s with %j sends traces to %s', (otlpEndpoint, environment, url) => {
  expect(otlpSettingsFrom({ logLevel: 'info', otlpEndpoint }, environment)?.url).toBe(url);
});

test('an endpoint without a scheme is explained', () => {
  expect(() => otlpSettingsFrom({ logLevel: 'info', otlpEndpoint: 'collector:4318' }, {})).toThrow(/http:\/\//);
});
