import type { SignalStatus } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { Callout } from '../ui/callout.tsx';
import { Card, CardNote } from '../ui/card.tsx';
import { CodeBlock } from '../ui/code-block.tsx';
import { Fact, Facts } from '../ui/facts.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';

function SignalCard({ title, children }: { title: string; children: (status: SignalStatus) => ReactNode }): ReactNode {
  const query = useQuery({
    queryKey: ['status', 'signals'],
    queryFn: ({ signal }) => api('GET /signals', { signal }),
    // Scrapes and spans are not announced.
    refetchInterval: 10_000,
  });
  return (
    <Card title={title}>
      <Loaded query={query}>{children}</Loaded>
    </Card>
  );
}

function Fault({ error }: { error: string | null }): ReactNode {
  return (
    error && (
      <div className="px-4 pb-4">
        <Callout tone="warn">{error}</Callout>
      </div>
    )
  );
}

function Flag({ children }: { children: string }): ReactNode {
  return <code className="whitespace-nowrap text-ink">{children}</code>;
}

const scrapeConfig = (): string => `scrape_configs:
  - job_name: bootline
    scheme: ${location.protocol.slice(0, -1)}
    metrics_path: ${api.urlOf('GET /metrics')}
    authorization:
      credentials_file: /etc/prometheus/bootline.token
    static_configs:
      - targets: ['${location.host}']`;

export function MetricsCard(): ReactNode {
  return (
    <SignalCard title="Metrics">
      {({ metrics: { lastScrapedAt } }) => (
        <div className="flex flex-col gap-3 p-4">
          <p className="text-muted">
            Prometheus reads boots, transfers, pools and workers with an API token. Make it one with the role viewer, on
            your Account page.{' '}
            {lastScrapedAt ? (
              <>
                Last read: <RelativeTime at={lastScrapedAt} />.
              </>
            ) : (
              'Nothing has read them since the server started.'
            )}
          </p>
          <CodeBlock title="prometheus.yml" text={scrapeConfig()} />
        </div>
      )}
    </SignalCard>
  );
}

export function TracesCard(): ReactNode {
  return (
    <SignalCard title="Traces">
      {({ traces: { endpoint, spansSent, spansLost, error } }) => (
        <>
          {endpoint ? (
            <Facts>
              <Fact label="Collector">
                <code>{endpoint}</code>
              </Fact>
              <Fact label="Spans">
                {spansSent.toLocaleString()} sent, {spansLost.toLocaleString()} lost
              </Fact>
            </Facts>
          ) : (
            <CardNote>
              Off. To send an OpenTelemetry trace of each boot, start the server with <Flag>--otlp-endpoint URL</Flag>.
            </CardNote>
          )}
          <Fault error={error} />
        </>
      )}
    </SignalCard>
  );
}

export function LogsCard(): ReactNode {
  return (
    <SignalCard title="Logs">
      {({ logs: { destination, level, format, linesLost, error } }) => (
        <>
          <Facts>
            <Fact label="Written to">{destination}</Fact>
            <Fact label="Level">{level}</Fact>
            <Fact label="Format">{format === 'json' ? 'JSON lines' : 'Text'}</Fact>
            {linesLost > 0 && <Fact label="Lines lost">{linesLost.toLocaleString()}</Fact>}
          </Facts>
          <Fault error={error} />
          <div className="border-t">
            <CardNote>
              Set by <Flag>--log-level</Flag>, <Flag>--log-format</Flag>, and <Flag>--log-file</Flag> or{' '}
              <Flag>--log-syslog</Flag>.
            </CardNote>
          </div>
        </>
      )}
    </SignalCard>
  );
}
