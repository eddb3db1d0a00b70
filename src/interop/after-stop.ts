// How portwire/logging, which otherwise uses only the public API, has its sinks flushed as the last step of a shutdown.

/**
 * @internal A singleton's provider may have a function under this symbol. It is called with the service when all stop hooks
 * have run and the observers have been told, and `stop()` waits for it. It cannot inject.
 */
export const AFTER_STOP: unique symbol = /* @__PURE__ */ Symbol.for('portwire.afterStop');
