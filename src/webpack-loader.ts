// webpack warns of each `require` that it cannot resolve, even in a `try`. So under the condition "webpack", the entry
// points with optional packages pass through this loader, which leaves a package that is absent to be required at run time.

interface LoaderContext {
  readonly context: string;
  getResolve(options: { dependencyType: string }): (directory: string, request: string) => Promise<unknown>;
}

const REQUIRE_OF_A_PACKAGE = /\brequire\(["']([^."'][^"']*)["']\)/g;

export default async function leaveOutAbsentPackages(this: LoaderContext, source: string): Promise<string> {
  // The build's own resolver knows its aliases, and has a watch build again when the package is installed.
  const resolve = this.getResolve({ dependencyType: 'commonjs' });
  let code = source;
  for (const [call, request = ''] of source.matchAll(REQUIRE_OF_A_PACKAGE)) {
    try {
      await resolve(this.context, request);
    } catch {
      code = code.replace(call, `__non_webpack_require__('${request}')`);
    }
  }
  return code;
}
