import type { DhcpOptions } from '@bootline/contract/client';

/** The options alone, out of a network or a machine's overrides. What is not given is empty. */
export function optionsOf(source: Partial<DhcpOptions>): DhcpOptions {
  const { router = null, dns = [], domain = null, searchList = [], ntp = [], mtu = null, customOptions = [] } = source;
  return { router, dns, domain, searchList, ntp, mtu, customOptions };
}

const isEmpty = (value: unknown): boolean => value === null || (Array.isArray(value) && value.length === 0);

/**
 * In a machine's form an empty field follows the network. Through the API an option can also be set to nothing,
 * to withhold the network's value; that is kept.
 */
export function overridesIn(edited: DhcpOptions, stored: Partial<DhcpOptions>): Partial<DhcpOptions> {
  return Object.fromEntries(
    Object.entries(edited).filter(([name, value]) => !isEmpty(value) || isEmpty(stored[name as keyof DhcpOptions])),
  );
}
