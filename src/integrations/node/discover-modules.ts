import { defineModule, type Module, PortwireError } from 'portwire';

/** Where one name has several files, as with a source beside its compiled form, the first of these is taken. */
const EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.mts', '.cts', '.jsx', '.tsx'];
const SKIPPED = /^\.|^(__tests__|__mocks__|node_modules)$|\.(test|spec|d)\.[cm]?[jt]sx?$/;

// Not imports, which would break an ES module bundle of this package's CommonJS build.
const fs = process.getBuiltinModule('node:fs');
const path = process.getBuiltinModule('node:path');
const url = process.getBuiltinModule('node:url');

/**
 * Imports each file in a folder, and the `index` file of each subfolder, and resolves with their default exports,
 * sorted by file name. It skips tests, declaration files, hidden files and files that are not code. `folder` is a file
 * URL, or a path, which is relative to the working directory.
 *
 * Rejects with `INVALID_COMPOSITION` if the folder or a file cannot be loaded, or a default export is not a module.
 * Neither a bundler nor `portwire check` can tell which files it loads.
 */
export async function discoverModules(
  folder:
    | string
    | {
        /** The folder's `file:` URL, as in `new URL('./modules', import.meta.url)`. */
        readonly href: string;
      },
): Promise<Module[]> {
  const given = typeof folder === 'string' ? folder : folder.href;
  const directory = given.startsWith('file:') ? url.fileURLToPath(given) : path.resolve(given);
  const files = await explain(`Cannot read the folder ${directory}`, () => moduleFiles(directory));
  const modules: Module[] = [];
  for (const file of files) {
    let value = await explain(`Cannot import ${file}`, (): Promise<unknown> => import(url.pathToFileURL(file).href));
    // A compiled CommonJS file has its default export one level further down.
    while ('default' in Object(value)) value = (value as { default: unknown }).default;
    // Checked as a copy: defineModule() would make the module itself ours, and hide that another portwire made it.
    const copy = typeof value === 'object' ? { ...value, name: (value as Module | null)?.name } : value;
    await explain(`${file} has no module as its default export`, () => defineModule(copy as Module));
    modules.push(value as Module);
  }
  return modules;
}

function moduleFiles(directory: string): string[] {
  const found = new Set<string>();
  for (const name of fs.readdirSync(directory).sort()) {
    if (SKIPPED.test(name)) continue;
    const entry = path.join(directory, name);
    const extension = path.extname(name);
    const stem = fs.statSync(entry).isDirectory()
      ? path.join(entry, 'index')
      : EXTENSIONS.includes(extension) && entry.slice(0, -extension.length);
    const file =
      stem &&
      EXTENSIONS.map((ending) => stem + ending).find(
        (candidate) => fs.existsSync(candidate) && fs.statSync(candidate).isFile(),
      );
    if (file) found.add(file);
  }
  return [...found];
}

async function explain<R>(problem: string, action: () => R): Promise<Awaited<R>> {
  try {
    return await action();
  } catch (cause) {
    const { message = '' } = Object(cause) as { message?: string };
    const remedy = 'Each file there must default-export the result of defineModule().';
    throw new PortwireError('INVALID_COMPOSITION', `${problem}: ${message.split('\n', 1).join('')}\n${remedy}`, {
      cause,
    });
  }
}
