// From the entries to what each reaches, and its faults.
import { CannotCheck } from '../cannot-check.js';
import type { Finding } from '../rules/finding.js';
import { Reach } from '../model/reach.js';
import { findFaults } from '../rules/rules.js';
import { cachedFromDisk } from '../project/cache.js';
import { relative } from '../project/files.js';
import { Project } from '../project/project.js';
import { Relevance } from '../project/relevance.js';
import { type Resolver, Resolvers } from '../project/resolution.js';
import { isTestOnly, type Layers, layersOf, setupOf } from '../project/settings.js';
import type { Wiring } from '../model/model.js';
import { readWiring } from '../interpreter/read-wiring.js';

export interface Request {
  /** As on the command line. */
  readonly entries: readonly string[];
  readonly project: string | undefined;
  readonly profile: string | undefined;
  /** Code that reads the environment is followed too, also where it touches no key. */
  readonly followsVariables?: boolean;
  readonly onProgress?: ((done: number, total: number, entry: string) => void) | undefined;
}

/** One entry under one profile. */
export interface Analysis {
  readonly entry: string;
  readonly profile: string | undefined;
  readonly reach: Reach;
  readonly findings: readonly Finding[];
  readonly hasWiring: boolean;
  readonly layers: Layers | undefined;
}

const resolversOf = cachedFromDisk((tsconfig: string) => new Resolvers(tsconfig || undefined));

export function* analyse(entries: readonly string[], request: Request): Generator<Analysis> {
  for (const [, analyses] of analyseEach(entries, request)) yield* analyses;
}

/**
 * Each of the `wanted` entries with its profiles. One at a time, so that a run over many holds the model of one.
 * The source of the other entries is there too, since it may declare global types.
 */
export function* analyseEach(
  entries: readonly string[],
  request: Request,
  wanted = entries,
): Generator<[string, Analysis[]]> {
  const { profile: forced, onProgress } = request;
  const resolvers = resolversOf(request.project ?? '');
  const groups = new Map<Resolver, string[]>();
  for (const entry of entries) groups.set(resolvers.for(entry), [...(groups.get(resolvers.for(entry)) ?? []), entry]);
  let done = 0;

  for (const resolver of new Set(wanted.map((file) => resolvers.for(file)))) {
    const files = groups.get(resolver) ?? [];
    let source: ReturnType<typeof read> | undefined;
    for (const file of wanted.filter((one) => resolvers.for(one) === resolver)) {
      const entry = relative(file);
      onProgress?.(done++, wanted.length, entry);
      const { project } = (source ??= read(
        [...new Set([...files, ...files.flatMap(setupOf)])],
        resolver,
        resolvers,
        request,
      ));
      const judge = (wiring: Wiring): Analysis => {
        const reach = new Reach(wiring);
        const layers = layersOf(file);
        const isTest = (wiring.profile ?? forced) === 'test';
        const findings = findFaults(reach, (other) => !isTest && isTestOnly(other, file), layers);
        const hasWiring = reach.demands.size + reach.registrations.size + findings.length > 0;
        return { entry, profile: wiring.profile, reach, findings, hasWiring, layers };
      };
      const program = { entry: project.file(file), setup: setupOf(file).map((name) => project.file(name)) };
      yield [file, readWiring(source, program, forced, judge)];
    }
  }
}

/** A run that has found nothing to judge must not pass. */
export function requireWiring(
  all: readonly Pick<Analysis, 'entry' | 'profile' | 'hasWiring'>[],
  request: Request,
): void {
  const isOne = all.every(({ entry }) => entry === all[0]?.entry);
  if (!all.some(({ hasWiring }) => hasWiring))
    throw new CannotCheck(
      `Found no wiring: nothing that ${isOne ? 'this entry reaches' : 'these entries reach'} calls portwire's inject or register, or uses tsyringe.\nName the file that starts the program.`,
    );
  requireProfile(all, request);
}

export function requireProfile(all: readonly Pick<Analysis, 'profile'>[], { profile: forced }: Request): void {
  if (forced !== undefined && forced !== 'test' && !all.some(({ profile }) => profile === forced))
    throw new CannotCheck(`No composition root here has the profile "${forced}".`);
}

function read(
  files: string[],
  resolver: Resolver,
  resolvers: Resolvers,
  request: Request,
): { project: Project; relevance: Relevance } {
  try {
    const project = new Project(files, resolver, resolvers);
    return { project, relevance: new Relevance(project, !!request.followsVariables) };
  } catch (error) {
    throw error instanceof RangeError
      ? new CannotCheck('Some code or a chain of imports is nested too deeply for the compiler.')
      : error;
  }
}
