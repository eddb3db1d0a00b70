// `portwire check --watch`. It keeps the files that have not changed parsed, and the verdicts of the entries that a change cannot touch.
import { type FSWatcher, lstatSync, readdirSync, statSync, watch as watchFolder } from 'node:fs';
import path from 'node:path';
import type { Memory } from './check.js';
import type { Outcomes } from './outcomes.js';
import { rankAfter, touchedBy } from './edits.js';
import { forgetDisk } from './source/cache.js';
import { ancestorsOf, otherInputs, manifestIn } from './source/configs.js';
import { canonical, CODE, DECLARATIONS } from './source/files.js';
import { parsed, parsedFiles } from './source/project.js';

/** An editor may save a file in several steps. */
const QUIET_MS = 30;
/** Besides code, what may change the file that an import means or what is said of it. */
const CONFIGURATION =
  /^(package(-lock)?|lerna|.*config.*)\.json$|^pnpm-workspace\.yaml$|\.(vue|svelte|astro|mdx|marko)$/;

/**
 * Calls `run` now, and after each change, with what still holds of the earlier rounds. A round pauses wherever it
 * yields. If something changes meanwhile, it is ended there.
 */
export function watch(run: (memory: Memory, isFirst: boolean) => Generator<void, void>): void {
  const known: Outcomes = new Map();
  /** Also the outcomes that no longer hold, and the files that have changed since the last whole round. */
  const last: Outcomes = new Map();
  const edited = new Set<string>();
  const memory = { known, rankOf: (entry: string) => rankAfter(edited, last.get(entry)) };
  let round: Generator<void, void> | undefined;
  const watchers = new Map<string, FSWatcher>();
  const changed = new Set<string>();
  /** The code that is known to be on the disk, whether or not it is read. */
  const present = new Set<string>();
  const root = canonical(ancestorsOf(process.cwd()).find(manifestIn) ?? '.');
  let timer: NodeJS.Timeout | undefined;

  function observe(folder: string): void {
    if (watchers.has(folder) || !isFolder(folder)) return;
    const watcher = watchFolder(folder, (_, name) => {
      const file = `${folder}/${String(name)}`;
      if (
        !CODE.test(file) &&
        !CONFIGURATION.test(String(name)) &&
        !otherInputs.has(file) &&
        !watchers.has(file) &&
        !(isOwn(String(name)) && isFolder(file))
      )
        return;
      changed.add(file);
      round?.return();
      clearTimeout(timer);
      timer = setTimeout(update, QUIET_MS);
    });
    watchers.set(
      folder,
      watcher.on('error', () => watchers.delete(folder)),
    );
  }

  function observeTree(folder: string): void {
    observe(folder);
    for (const item of isFolder(folder) ? readdirSync(folder, { withFileTypes: true }) : []) {
      if (item.isDirectory() && isOwn(item.name)) observeTree(`${folder}/${item.name}`);
      else if (item.isFile() && CODE.test(item.name)) present.add(`${folder}/${item.name}`);
    }
  }

  function forget(file: string): void {
    const wasPresent = present.delete(file);
    if (CODE.test(file) && attempt(() => lstatSync(file).isFile())) present.add(file);
    // An edit of a test, or of what a build has written, means nothing to any import.
    const isRead = parsedFiles.has(file) || otherInputs.has(file) || DECLARATIONS.test(file);
    if (wasPresent && present.has(file) && !isRead) return;
    const before = parsedFiles.get(file);
    parsedFiles.delete(file);
    const after = before && attempt(() => parsed(file));
    if (before && after) {
      for (const entry of touchedBy(before, after, known)) known.delete(entry);
      return;
    }
    known.clear();
    forgetDisk();
    // A folder may have been replaced, with all that is in it.
    const isInside = (name: string): boolean => `${name}/`.startsWith(`${file}/`);
    for (const name of parsedFiles.keys()) if (isInside(name)) parsedFiles.delete(name);
    for (const name of present) if (name !== file && isInside(name)) present.delete(name);
    for (const [folder, watcher] of watchers) if (isInside(folder) && watchers.delete(folder)) watcher.close();
    observeTree(file);
  }

  function update(): void {
    for (const [entry, outcomes] of known) last.set(entry, outcomes);
    for (const file of changed) {
      edited.add(file);
      forget(file);
    }
    changed.clear();
    round = run(memory, !round);
    proceed(round);
  }

  function proceed(own: Generator<void, void>): void {
    if (own !== round || changed.size) return;
    if (!own.next().done) {
      setImmediate(proceed, own);
      return;
    }
    edited.clear();
    for (const base of otherInputs) observe(path.dirname(base));
    // The workspaces that have been read, up to their own configuration.
    for (const name of parsedFiles.keys()) {
      const folders = name.startsWith(`${root}/`) ? [path.dirname(name)] : ancestorsOf(path.dirname(name));
      for (const folder of folders.slice(0, folders.findIndex(manifestIn) + 1 || 1)) observe(folder);
    }
  }

  observeTree(root);
  for (const above of ancestorsOf(root).filter(manifestIn)) observe(above);
  update();
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function isOwn(name: string): boolean {
  return name !== 'node_modules' && !name.startsWith('.');
}

function isFolder(name: string): boolean {
  return !!attempt(() => statSync(name).isDirectory());
}
