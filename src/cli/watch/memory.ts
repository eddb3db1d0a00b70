// What a watch keeps between its rounds: the parsed files, and the outcomes that no change can have touched.
import type { ts } from 'ts-morph';
import type { Outcomes } from '../commands/outcomes.js';
import { forgetDisk } from '../project/cache.js';
import { canonical } from '../project/files.js';
import { parsed, parsedFiles, resolvedImports } from '../project/project.js';
import { type Change, isInside } from './changes.js';
import { touchedBy } from './edits.js';

export class WatchMemory {
  known: Outcomes = new Map();
  /** The files that have been edited since the last report. Any of them may have a syntax error. */
  private readonly edited = new Set<string>();
  /** Entries that are not checked, and whose outcome may no longer hold. */
  private readonly outdated = new Set<string>();

  forget({ name: file, wasUnsteady }: Change): void {
    const before = parsedFiles.get(file);
    parsedFiles.delete(file);
    // It may have become a link to another file.
    const after = before && canonical(file) === file ? parseIfPossible(file) : undefined;
    if (before && after) {
      // Until a round resolves its imports, another file of this batch has to find those that it had.
      resolvedImports.set(after, new Set(resolvedImports.get(before)));
      for (const entry of touchedBy(before, after, this.known)) this.drop(entry);
      this.edited.add(file);
      for (const name of this.edited) this.dropOneThatRuns(name);
      if (!wasUnsteady) return;
    }
    // Any import may now lead elsewhere.
    for (const entry of this.known.keys()) this.drop(entry);
    forgetDisk();
    for (const name of parsedFiles.keys()) if (isInside(name, file)) parsedFiles.delete(name);
  }

  endRound(): void {
    this.edited.clear();
    for (const entry of this.outdated) if (!this.known.get(entry)?.[0]?.isAside) this.outdated.delete(entry);
  }

  /** A copy of the outcomes that hold, if any do not. */
  withoutOutdated(): Outcomes | undefined {
    return this.outdated.size ? new Map([...this.known].filter(([entry]) => !this.outdated.has(entry))) : undefined;
  }

  replace(known: Outcomes): void {
    this.known = known;
    this.outdated.clear();
  }

  /** A syntax error shows only when an entry that runs the file is read. */
  private dropOneThatRuns(file: string): void {
    for (const [entry, outcomes] of this.known) {
      if (!outcomes.some(({ files, isAside }) => files.has(file) && !isAside)) continue;
      this.drop(entry);
      return;
    }
  }

  private drop(entry: string): void {
    const outcomes = this.known.get(entry) ?? [];
    if (outcomes[0]?.isAside) this.outdated.add(entry);
    else this.known.delete(entry);
  }
}

/** The round that needs the file reports why it cannot be parsed. */
function parseIfPossible(file: string): ts.SourceFile | undefined {
  try {
    return parsed(file);
  } catch {
    return undefined;
  }
}
