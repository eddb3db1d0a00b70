// What portwire uses of Lambda's Node runtimes that AWS does not document.

/** @internal `awslambda.streamifyResponse` marks a handler with symbols, by which the runtime knows to pass it a stream. */
export function copyMarks(handler: object, wrapper: object): void {
  for (const mark of Object.getOwnPropertySymbols(handler)) {
    if (mark.description?.startsWith('aws.lambda.')) Reflect.set(wrapper, mark, Reflect.get(handler, mark));
  }
}

/**
 * @internal Up to Node 22 the context has `succeed`, `fail` and `done`, which would answer before the scope has closed. This puts
 * others in their place, until the returned function is called. The runtime for Node 24 has none, and is given none.
 */
export function replaceAnswerMethods(
  context: unknown,
  methods: Record<'succeed' | 'fail' | 'done', unknown>,
): () => void {
  const object = Object(context) as Record<string, unknown>;
  const present = Object.entries(methods).filter(([name]) => typeof object[name] === 'function');
  const originals = present.map(([name]) => [name, object[name]] as const);
  for (const [name, method] of present) Reflect.set(object, name, method);
  return () => {
    for (const [name, original] of originals) Reflect.set(object, name, original);
  };
}
