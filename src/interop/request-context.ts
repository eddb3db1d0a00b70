// What the server integrations need of the engine, to bring a request's code back into its scope.

/** @internal A method of what `createScope` returns: whether the calling code is in that scope, or in one inside it. */
export const ENCLOSES_CALLER: unique symbol = /* @__PURE__ */ Symbol.for('portwire.enclosesCaller');

/** @internal The property of the class AsyncLocalStorage under which all copies of portwire keep `{ storage, users }`. */
export const SHARED_STORAGE: unique symbol = /* @__PURE__ */ Symbol.for('portwire.storage');
