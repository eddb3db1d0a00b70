// From the entries on the command line to what each reaches, and its faults.
import { CannotCheck } from './cannot-check.js';
import type { Finding } from './rules/finding.js';
import { Reach } from './rules/reach.js';
import { findFaults } from './rules/rules.js';
import { findEntries, relative, testOnlyRule } from './source/files.js';
import { Project } from './source/project.js';
import { Relevance } from './source/relevance.js';
import { type Resolver, Resolvers } from './source/resolution.js';
import type { Wiring } from './wiring/model.js';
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
  const isTestOnly = testOnlyRule();
  let done = 0;
  let hasWiring = false;
  let hasProfile = forced === undefined || forced === 'test';

  for (const [resolver, files] of groups) {
    let source: ReturnType<typeof read> | undefined;
    for (const file of files) {
      const entry = relative(file);
      onProgress?.(done++, entries.length, entry);
      source ??= read(files, resolver, resolvers);
      const judge = (wiring: Wiring): Analysis => {
        const reach = new Reach(wiring);
        const isTest = (wiring.profile ?? forced) === 'test';
        const findings = findFaults(reach, (other) => !isTest && isTestOnly(other, file));
        return { entry, profile: wiring.profile, reach, findings };
      };
      for (const analysis of readWiring(source, source.project.file(file), forced, judge)) {
        const { reach, profile, findings } = analysis;
        hasWiring ||= reach.demands.size + reach.registrations.size + findings.length > 0;
        hasProfile ||= profile === forced || reach.wiring.isCutOff;
        yield analysis;
      }
    }
  }
  if (!hasWiring)
    throw new CannotCheck(
      `Found no wiring: nothing that ${entries.length > 1 ? 'these entries reach' : 'this entry reaches'} calls portwire's inject or register.\nName the file that starts the program.`,
    );
  if (!hasProfile) throw new CannotCheck(`No composition root here has the profile "${String(forced)}".`);
}

function read(entries: string[], resolver: Resolver, resolvers: Resolvers): { project: Project; relevance: Relevance } {
  try {
    const project = new Project(entries, resolver, resolvers);
    return { project, relevance: new Relevance(project) };
  } catch (error) {
    throw error instanceof RangeError
      ? new CannotCheck('Some code or a chain of imports is nested too deeply for the compiler.')
      : error;
  }
}
