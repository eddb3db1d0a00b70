// From the entries on the command line to what each reaches, and its faults.
import type { ts } from 'ts-morph';
import { CannotCheck } from './cannot-check.js';
import type { Finding } from './rules/finding.js';
import { Reach } from './rules/reach.js';
import { findFaults } from './rules/rules.js';
import { findEntries, relative, testOnlyRule } from './source/files.js';
import { Project } from './source/project.js';
import { type Resolver, Resolvers } from './source/resolution.js';
import { readWiring } from './wiring/read-wiring.js';

export interface Request {
  readonly entries: readonly string[];
  readonly project: string | undefined;
  readonly profile: string | undefined;
  readonly onProgress?: (done: number, total: number, entry: string) => void;
}

/** One entry under one profile. */
export interface Analysis {
  readonly entry: string;
  readonly profile: string | undefined;
  readonly reach: Reach;
  readonly findings: readonly Finding[];
}

/** One at a time, so that a run over many entries holds the model of one. */
export function* analyse({
  entries: patterns,
  project: tsconfig,
  profile: forced,
  onProgress,
}: Request): Generator<Analysis> {
  const entries = findEntries(patterns);
  const resolvers = new Resolvers(tsconfig);
  const groups = new Map<Resolver, string[]>();
  for (const entry of entries) groups.set(resolvers.for(entry), [...(groups.get(resolvers.for(entry)) ?? []), entry]);
  const parsed = new Map<string, ts.SourceFile | undefined>();
  const isTestOnly = testOnlyRule();
  let done = 0;
  let hasWiring = false;
  let hasProfile = forced === undefined || forced === 'test';

  for (const [resolver, files] of groups) {
    let project: Project | undefined;
    for (const file of files) {
      const entry = relative(file);
      onProgress?.(done++, entries.length, entry);
      project ??= new Project(files, resolver, resolvers, parsed);
      for (const reach of readWiring(project, project.file(file), forced, (wiring) => new Reach(wiring))) {
        const { profile } = reach.wiring;
        const isTest = (profile ?? forced) === 'test';
        hasWiring ||= reach.demands.size + reach.registrations.size + reach.doubts.size > 0;
        hasProfile ||= profile === forced;
        yield { entry, profile, reach, findings: findFaults(reach, (other) => !isTest && isTestOnly(other, file)) };
      }
    }
  }
  if (!hasWiring)
    throw new CannotCheck(
      `Found no wiring: nothing that ${entries.length > 1 ? 'these entries reach' : 'this entry reaches'} calls portwire's inject or register.\nName the file that starts the program.`,
    );
  if (!hasProfile) throw new CannotCheck(`No composition root here has the profile "${String(forced)}".`);
}
