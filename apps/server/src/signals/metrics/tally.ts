type Labels = Record<string, string>;

/** A metric in prom-client's JSON form. */
export interface Family {
  name: string;
  help: string;
  type: 'counter' | 'gauge' | 'histogram';
  aggregator: 'sum';
  values: { labels: Labels; value: number; metricName?: string }[];
}

export function family(type: Family['type'], name: string, help: string, values: Family['values']): Family {
  return { name: `bootline_${name}`, help, type, aggregator: 'sum', values };
}

/** Counts from the start, when prom-client is not loaded: most installations are never scraped. */
export class Tally {
  private readonly series = new Map<string, { labels: Labels; value: number }>();

  /** A series that is `known` starts at zero, so that `increase` sees its first event. */
  constructor(known: Labels[] = []) {
    for (const labels of known) this.add(labels, 0);
  }

  add(labels: Labels, amount = 1): void {
    const key = Object.values(labels).join('\n');
    this.series.set(key, { labels, value: (this.series.get(key)?.value ?? 0) + amount });
  }

  get values(): Family['values'] {
    return [...this.series.values()];
  }
}

export class Distribution {
  private readonly buckets = new Tally();
  private readonly bounds: number[];
  private sum = 0;
  private count = 0;

  constructor(bounds: number[]) {
    this.bounds = [...bounds, Infinity];
    this.fill(() => 0);
  }

  observe(value: number): void {
    this.sum += value;
    this.count++;
    this.fill((bound) => Number(value <= bound));
  }

  toFamily(name: string, help: string): Family {
    const histogram = family('histogram', name, help, []);
    histogram.values.push(
      ...this.buckets.values.map((bucket) => ({ ...bucket, metricName: `${histogram.name}_bucket` })),
      { labels: {}, value: this.sum, metricName: `${histogram.name}_sum` },
      { labels: {}, value: this.count, metricName: `${histogram.name}_count` },
    );
    return histogram;
  }

  private fill(amountFor: (bound: number) => number): void {
    for (const bound of this.bounds)
      this.buckets.add({ le: bound === Infinity ? '+Inf' : String(bound) }, amountFor(bound));
  }
}
