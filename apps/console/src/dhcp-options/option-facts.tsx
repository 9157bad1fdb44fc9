import type { DhcpOptions } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { codeLines, Fact } from '../ui/facts.tsx';

/** Rows for `Facts`. An option that is left out gets none. */
export function OptionFacts({ options }: { options: Partial<DhcpOptions> }): ReactNode {
  const { router, dns, domain, searchList, ntp, mtu, customOptions = [] } = options;
  const rows = Object.entries({
    Router: router,
    DNS: dns,
    Domain: domain,
    'Search list': searchList,
    NTP: ntp,
    MTU: mtu,
  });
  return (
    <>
      {rows.map(
        ([label, value]) =>
          value !== undefined && (
            <Fact key={label} label={label}>
              {codeLines(Array.isArray(value) ? value : [value?.toString()])}
            </Fact>
          ),
      )}
      {customOptions.map(({ code, value }, index) => (
        <Fact key={index} label={`Option ${code}`}>
          {codeLines([value])}
        </Fact>
      ))}
    </>
  );
}
