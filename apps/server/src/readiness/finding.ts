import { type ReadinessCheck, type ReadinessCode, ReadinessLevel, type ReadinessReport } from '@bootline/contract';

/** A check, before it is told which network it is about. */
export interface Finding {
  code: ReadinessCode;
  level: ReadinessLevel;
  message: string;
  fix: string | null;
  imageId?: string;
}

export const passed = (code: ReadinessCode, message: string): Finding => ({ code, level: 'ok', message, fix: null });

/** The faults, or the good news if there are none. */
export const orPassed = (faults: Finding[], code: ReadinessCode, message: string): Finding[] =>
  faults.length > 0 ? faults : [passed(code, message)];

/** Our errors give the cause in their first sentence, and the fix in the rest. */
export function splitAdvice(text: string): Pick<Finding, 'message' | 'fix'> {
  const [, message = text, fix = null] = /^(.*?\.) ([A-Z].*)$/s.exec(text) ?? [];
  return { message, fix };
}

export function toChecks(findings: Finding[], about?: NonNullable<ReadinessCheck['network']>): ReadinessCheck[] {
  const network = about ? { id: about.id, name: about.name, cidr: about.cidr } : null;
  return findings.map(({ code, level, message, fix, imageId = null }) => ({
    code,
    level,
    message,
    fix,
    network,
    imageId,
  }));
}

const rank = (level: ReadinessLevel): number => ReadinessLevel.options.indexOf(level);

export function toReport(checks: ReadinessCheck[], minLevel: ReadinessLevel = 'ok'): ReadinessReport {
  return {
    level: ReadinessLevel.options.findLast((level) => checks.some((check) => check.level === level)) ?? 'ok',
    checkedAt: new Date().toISOString(),
    checks: checks.filter(({ level }) => rank(level) >= rank(minLevel)),
  };
}
