/** The `code` of a `PortwireError`. `portwire/docs/reference/errors.md` gives the causes of each, and what to do. */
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

/** The error that portwire throws. To tell errors apart, test `code`: the wording of `message` may change. */
export class PortwireError extends Error {
  /** What went wrong, such as `MISSING_PROVIDER`. `portwire/docs/reference/errors.md` explains each code. */
  declare readonly code: PortwireErrorCode;
  /** The names of the keys, from the first one injected to the one that failed. It is empty if no key is involved. */
  declare readonly path: readonly string[];
  /** The error that caused this one, if there is one. */
  declare readonly cause?: unknown;
  /** All the errors, if this one reports a list of them, as `START_FAILED` and `STOP_FAILED` do. */
  declare readonly errors?: readonly unknown[];

  /** Makes an error with this code and message. The fields of `details` are copied to it. */
  constructor(
    code: PortwireErrorCode,
    message: string,
    details?: {
      /** The names of the keys that led to the error. The default is `[]`. */
      path?: readonly string[];
      /** The error that caused this one. */
      cause?: unknown;
      /** All the errors that this one reports. */
      errors?: readonly unknown[];
    },
  ) {
    super(message);
    Object.assign(this, { name: 'PortwireError', code, path: [] }, details);
  }

  /**
   * @internal graphql takes any error with a list as its `path` for one of its own, and sends it to the client as JSON,
   * which by default has no message.
   */
  toJSON(): object {
    return Object.assign({ message: this.message }, this);
  }
}
