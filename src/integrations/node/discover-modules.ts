import { defineModule, type Module, PortwireError } from 'portwire';

/** Where one name has several files, as with a source beside its compiled form, the first of these is taken. */
const EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.mts', '.cts', '.jsx', '.tsx'];
/** An object with no name is taken for a module if it has one of these. */
const PARTS = ['imports', 'requires', 'register', 'configure', 'ready', 'shutdown'];
const SKIPPED = /^\.|^(__tests__|__mocks__|node_modules)$|\.(test|spec|d)\.[cm]?[jt]sx?$/;

// Not imports, which would break an ES module bundle of this package's CommonJS build.
const fs = process.getBuiltinModule('node:fs');
const path = process.getBuiltinModule('node:path');
const url = process.getBuiltinModule('node:url');

/**
 * Imports each file in a folder, and the `index` file of each subfolder, and resolves with their default exports,
 * sorted by file name. It skips tests, declaration files, hidden files and files that are not code. `folder` is a file
 * URL, or a path, which is relative to the working directory. A plain object with no `name` gets that of its file, such as
 * `billing/invoices`.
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
  options?: {
    /**
     * Whether to search each subfolder that has no `index` file, to any depth. If you leave it out, such a folder is
     * skipped with a warning.
     */
    readonly recursive?: boolean | undefined;
  },
): Promise<Module[]> {
  const given = typeof folder === 'string' ? folder : folder.href;
  const directory = given.startsWith('file:') ? url.fileURLToPath(given) : path.resolve(given);
  const files = await explain(`Cannot read the folder ${directory}`, () => moduleFiles(directory, options?.recursive));
  const modules: Module[] = [];
  for (const file of files) {
    const exported = await explain(
      `Cannot import ${file}`,
      (): Promise<unknown> => import(url.pathToFileURL(file).href),
    );
    let value = exported;
    // A compiled CommonJS file has its default export one level further down.
    while ('default' in Object(value)) value = (value as { default: unknown }).default;
    // A helper file may export a function named `register`, so only a default export can do without a name.
    const definition = Object(value) as object;
    const isDefault = value !== exported && !('__esModule' in definition);
    if (isDefault && !('name' in definition) && PARTS.some((part) => part in definition))
      Reflect.set(definition, 'name', nameOf(path.relative(directory, file)));
    // Checked as a copy: defineModule() would make the module itself ours, and hide that another portwire made it.
    const copy = typeof value === 'object' ? { ...value, name: (value as Module | null)?.name } : value;
    await explain(`${file} has no module as its default export`, () => defineModule(copy as Module));
    modules.push(value as Module);
  }
  return modules;
}

function nameOf(file: string): string {
  return file.replaceAll(path.sep, '/').replace(/(\/index)?\.\w+$/, '');
}

function moduleFiles(directory: string, recursive: boolean | undefined): string[] {
  const files = fs
    .readdirSync(directory)
    .sort()
    .flatMap((name): string[] => {
      const entry = path.join(directory, name);
      if (SKIPPED.test(name)) return [];
      if (!fs.statSync(entry).isDirectory()) {
        const extension = path.extname(name);
        return EXTENSIONS.includes(extension) ? codeAt(entry.slice(0, -extension.length)) : [];
      }
      const index = codeAt(path.join(entry, 'index'));
      if (index.length > 0 || recursive === false) return index;
      if (recursive) return moduleFiles(entry, true);
      if (moduleFiles(entry, true).length > 0)
        console.warn(
          `portwire: discoverModules skips ${entry}, which has no index file. Pass { recursive: true } to search it, or false to skip it.`,
        );
      return [];
    });
  return [...new Set(files)];
}

/** The file that has this name with an ending of code, if there is one. */
function codeAt(stem: string): string[] {
  const files = EXTENSIONS.map((ending) => stem + ending);
  return files.filter((file) => fs.statSync(file, { throwIfNoEntry: false })?.isFile()).slice(0, 1);
}

async function explain<R>(problem: string, action: () => R): Promise<Awaited<R>> {
  try {
    return await action();
  } catch (cause) {
    const { message = '' } = Object(cause) as { message?: string };
    const remedy =
      'Each file there must default-export a module: the result of defineModule(), or a plain object, which needs no name.';
    throw new PortwireError('INVALID_COMPOSITION', `${problem}: ${message.split('\n', 1).join('')}\n${remedy}`, {
      cause,
    });
  }
}
