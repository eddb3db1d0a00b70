// How portwire/logging, which otherwise uses only the public API, keeps a request's fields for work that outlives the request.

/**
 * @internal `take` is called in each scope of the current container as that begins to close, until `end()`. It can build
 * nothing. From then on, `recall()` gives its result to the code of that scope.
 */
export type NoteAtClose = (take: () => object | undefined) => {
  readonly recall: () => object | undefined;
  readonly end: () => void;
};

/** @internal The property of `hasScope` that holds that function. */
export const NOTE_AT_CLOSE: unique symbol = /* @__PURE__ */ Symbol.for('portwire.noteAtClose');
