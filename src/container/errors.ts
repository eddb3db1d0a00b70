/** The stable name of a fault. Each has a section in the manual's page on errors. */
export type PortwireErrorCode =
  | 'MISSING_PROVIDER'
  | 'ALREADY_REGISTERED'
  | 'ALREADY_INJECTED'
  | 'CIRCULAR_DEPENDENCY'
  | 'INVALID_KEY'
  | 'INVALID_PROVIDER'
  | 'NO_SCOPE'
  | 'SCOPE_CLOSED'
  | 'CAPTIVE_DEPENDENCY'
  | 'NOT_STARTED'
  | 'START_FAILED'
  | 'STOP_FAILED'
  | 'STOPPED'
  | 'INVALID_COMPOSITION'
  | 'INVALID_CONFIG'
  | 'TOO_DEEP';

/** A fault of wiring. Match on `code`: the wording of `message` may change. */
export class PortwireError extends Error {
  declare readonly code: PortwireErrorCode;
  /** The names of the keys, from the first `inject` to the fault. */
  declare readonly path: readonly string[];
  /** The error that led to this one, if there is one. */
  declare readonly cause?: unknown;
  /** Every failure, where one error reports several. */
  declare readonly errors?: readonly unknown[];

  constructor(
    code: PortwireErrorCode,
    message: string,
    details?: { path?: readonly string[]; cause?: unknown; errors?: readonly unknown[] },
  ) {
    super(message);
    Object.assign(this, { name: 'PortwireError', code, path: [] }, details);
  }
}
