import { hostname } from 'node:os';
import { ROOT_CONTEXT, SpanKind, SpanStatusCode, trace, TraceFlags } from '@opentelemetry/api';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import { defaultResource, detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { AlwaysOnSampler, BasicTracerProvider, type ReadableSpan } from '@opentelemetry/sdk-trace-base';
import { type BootSpan, rootIdOf, traceIdOf } from './spans.ts';

const MAX_ATTRIBUTE_LENGTH = 2000;

/** Sends spans that are already over. This is the only file that loads OpenTelemetry. */
export function otlpSender(url: string, version: string): (spans: [bootId: string, BootSpan][]) => Promise<void> {
  const exporter = new OTLPTraceExporter({ url });
  const next = { traceId: '', spanId: '' };
  const ended: ReadableSpan[] = [];
  const nothing = (): Promise<void> => Promise.resolve();
  const tracer = new BasicTracerProvider({
    resource: defaultResource()
      .merge(
        resourceFromAttributes({ 'service.name': 'bootline', 'service.version': version, 'host.name': hostname() }),
      )
      .merge(detectResources({ detectors: [envDetector] })),
    sampler: new AlwaysOnSampler(),
    spanLimits: { attributeValueLengthLimit: MAX_ATTRIBUTE_LENGTH },
    idGenerator: { generateTraceId: () => next.traceId, generateSpanId: () => next.spanId },
    spanProcessors: [
      { onStart: () => undefined, onEnd: (span) => ended.push(span), forceFlush: nothing, shutdown: nothing },
    ],
  }).getTracer('bootline', version);

  return (spans) => {
    for (const [bootId, { id, name, start, end, attributes, error }] of spans) {
      const root = { traceId: traceIdOf(bootId), spanId: rootIdOf(bootId), traceFlags: TraceFlags.SAMPLED };
      Object.assign(next, { traceId: root.traceId, spanId: id });
      const isRoot = id === root.spanId;
      const span = tracer.startSpan(
        name,
        { kind: isRoot ? SpanKind.SERVER : SpanKind.INTERNAL, startTime: new Date(start), attributes },
        isRoot ? ROOT_CONTEXT : trace.setSpanContext(ROOT_CONTEXT, root),
      );
      if (error !== undefined) span.setStatus({ code: SpanStatusCode.ERROR, message: error });
      span.end(new Date(end));
    }
    return new Promise((resolve, reject) =>
      exporter.export(ended.splice(0), ({ code, error }) => (code ? reject(error ?? new Error('refused')) : resolve())),
    );
  };
}
