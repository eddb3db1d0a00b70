// Every code that a finding can have, and its severity.

export type Severity = 'error' | 'warning' | 'note';

/** The severity of each where it is certain. Where it is not, it is a note. */
const SEVERITIES = {
  ALREADY_INJECTED: 'error',
  ALREADY_REGISTERED: 'error',
  CAPTIVE_DEPENDENCY: 'error',
  CIRCULAR_DEPENDENCY: 'error',
  INVALID_COMPOSITION: 'error',
  LAYER_VIOLATION: 'error',
  MISSING_ARGUMENTS: 'error',
  MISSING_PROVIDER: 'error',
  NO_SCOPE: 'error',
  NOT_STARTED: 'error',
  REGISTERED_IN_REQUEST: 'error',
  STOPPED: 'error',
  TEST_ONLY_ADAPTER: 'error',
  UNSHARED_KEY: 'error',
  UNUSED_DECORATOR: 'warning',
  UNUSED_REGISTRATION: 'warning',
  UNUSED_WAIVER: 'warning',
  LIMIT_REACHED: 'note',
  UNCERTAIN_REGISTRATION: 'note',
  UNKNOWN_KEY: 'note',
  UNKNOWN_MODULE: 'note',
  UNKNOWN_PROVIDER: 'note',
} as const satisfies Record<string, Severity>;

export type Code = keyof typeof SEVERITIES;

export function graded(code: Code, isCertain = true): { code: Code; severity: Severity } {
  return { severity: isCertain ? SEVERITIES[code] : 'note', code };
}
