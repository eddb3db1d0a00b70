// Watches the project's folders, and collects the changes that may matter.
import { type FSWatcher, lstatSync, readdirSync, statSync, watch as watchFolder } from 'node:fs';
import path from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { ts } from 'ts-morph';
import { ancestorsOf, manifestIn, missedInputs, otherInputs } from '../project/configs.js';
import { canonical, CODE, DECLARATIONS } from '../project/files.js';
import { isLibrary } from '../packages/library.js';
import { parsedFiles } from '../project/project.js';

/** An editor may save a file in several steps. A tool that never pauses so long is waited for this many times. */
const QUIET_MS = 30;
const MAX_WAITS = 8;
/** Besides code, what may change the file that an import means or what is said of it. */
const CONFIGURATION =
  /^(package(-lock)?|lerna|.*config.*)\.json$|^pnpm-(workspace|lock)\.yaml$|^(yarn|bun)\.lockb?$|\.(vue|svelte|astro|mdx|marko)$/;

export interface Change {
  /** A file or a folder. */
  readonly name: string;
  /** It was moved, made or removed during a round, which may have found it missing. */
  readonly wasUnsteady: boolean;
}

export class Changes {
  /** One of the changes is of a file that has been read. */
  hasEdit = false;

  private readonly root = canonical(ancestorsOf(process.cwd()).find(manifestIn) ?? '.');
  private readonly watchers = new Map<string, FSWatcher>();
  /** The code that is known to be on the disk, whether or not it is read. */
  private readonly present = new Set<string>();
  private readonly links = new Set<string>();
  private readonly changed = new Map<string, Change>();
  private isIdle = false;
  private events = 0;
  private wake: (() => void) | undefined;

  begin(): void {
    this.observeTree(this.root);
    for (const above of ancestorsOf(this.root).filter(manifestIn)) this.observe(above);
  }

  end(): void {
    for (const watcher of this.watchers.values()) watcher.close();
  }

  get hasAny(): boolean {
    return this.changed.size > 0;
  }

  /** Waits for changes. Until the next call, a round is taken to be under way. */
  async next(): Promise<Change[]> {
    // The second turn of the event loop is sure to have brought the events of the round's last step.
    await setImmediate();
    await setImmediate();
    this.isIdle = true;
    if (!this.hasAny) await new Promise<void>((wake) => (this.wake = wake));
    for (let waits = 0, seen = -1; seen !== this.events && waits < MAX_WAITS; waits++) {
      seen = this.events;
      await setTimeout(QUIET_MS);
    }
    const changes = [...this.changed.values()];
    this.changed.clear();
    this.hasEdit = false;
    this.isIdle = false;
    for (const { name } of changes) this.renew(name);
    return changes;
  }

  /** The workspaces that have been read, up to their own configuration, and where missing files would appear. */
  observeWhatWasRead(): void {
    const unwatched = [...parsedFiles].filter(([name]) => !isLibrary(name) && !this.watchers.has(path.dirname(name)));
    for (const base of otherInputs) this.observe(path.dirname(base));
    for (const name of missedInputs) this.observe(ancestorsOf(path.dirname(name)).find(isFolder) ?? this.root);
    for (const name of parsedFiles.keys()) {
      const folders = name.startsWith(`${this.root}/`) ? [path.dirname(name)] : ancestorsOf(path.dirname(name));
      for (const folder of folders.slice(0, folders.findIndex(manifestIn) + 1 || 1)) this.observe(folder);
    }
    // These may have changed between their reading and now.
    for (const [name, file] of unwatched) if (ts.sys.readFile(name) !== file?.text) this.note(name, true);
  }

  private note(file: string, isMove: boolean): void {
    const name = path.basename(file);
    const isRead = parsedFiles.has(file) || otherInputs.has(file);
    // An edit of a test, or of what a build has written, means nothing to any import.
    if (!isRead && this.present.has(file) && !DECLARATIONS.test(file) && isFile(file)) return;
    const isSource = CODE.test(name) || CONFIGURATION.test(name) || (isOwn(name) && isFolder(file));
    const isOnTheWay =
      this.watchers.has(file) || this.links.has(file) || [...missedInputs].some((one) => isInside(one, file));
    if (!isRead && !isSource && !isOnTheWay) return;
    const wasUnsteady = !!this.changed.get(file)?.wasUnsteady || (isMove && !this.isIdle);
    this.changed.set(file, { name: file, wasUnsteady });
    this.hasEdit ||= isRead;
    this.events++;
    this.wake?.();
  }

  /** A folder may have been replaced, with all that is in it. */
  private renew(file: string): void {
    if (this.watchers.has(file)) {
      for (const name of this.present) if (isInside(name, file)) this.present.delete(name);
      for (const [folder, watcher] of this.watchers)
        if (isInside(folder, file) && this.watchers.delete(folder)) watcher.close();
    }
    if (CODE.test(file) && isFile(file)) this.present.add(file);
    else this.present.delete(file);
    if (unlessGone(() => lstatSync(file).isSymbolicLink())) this.links.add(file);
    this.observeTree(file);
  }

  private observeTree(folder: string): void {
    this.observe(folder);
    for (const item of unlessGone(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
      if (item.isDirectory() && isOwn(item.name)) this.observeTree(`${folder}/${item.name}`);
      else if (item.isSymbolicLink()) this.links.add(`${folder}/${item.name}`);
      else if (item.isFile() && CODE.test(item.name)) this.present.add(`${folder}/${item.name}`);
    }
  }

  private observe(folder: string): void {
    if (this.watchers.has(folder) || !isFolder(folder)) return;
    const watcher = unlessGone(() =>
      watchFolder(folder, (event, name) => {
        this.note(`${folder}/${String(name)}`, event === 'rename');
      }),
    );
    watcher?.on('error', () => this.watchers.delete(folder));
    if (watcher) this.watchers.set(folder, watcher);
  }
}

export function isInside(name: string, folder: string): boolean {
  return `${name}/`.startsWith(`${folder}/`);
}

/** A build may remove a file or a folder at any moment. Other errors, such as too many watchers, must be told. */
function unlessGone<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!/^(ENOENT|ENOTDIR|ELOOP|EACCES|EPERM)$/.test(String((error as { code?: string }).code))) throw error;
    return undefined;
  }
}

function isOwn(name: string): boolean {
  return name !== 'node_modules' && !name.startsWith('.');
}

function isFolder(name: string): boolean {
  return !!unlessGone(() => statSync(name).isDirectory());
}

function isFile(name: string): boolean {
  return !!unlessGone(() => lstatSync(name).isFile());
}
