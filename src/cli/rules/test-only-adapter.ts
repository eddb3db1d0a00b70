// Finds an adapter from a `testOnly` file that serves outside the profile named `test`.
import { relative } from '../project/files.js';
import { graded } from './codes.js';
import type { Finding } from './finding.js';
import { isCertain, type Reach } from '../model/reach.js';
import { Caveat, pathOf, traceOf } from '../model/traverse.js';

export type TestOnly = (file: string) => boolean;

export function testOnly(reach: Reach, isTestOnly: TestOnly): Finding[] {
  if (isTestOnly(reach.wiring.entry.fileName)) return [];
  const registered = [...reach.registrations.values()].flat().filter(({ profile }) => profile !== 'test');
  const suspects = [
    ...registered.flatMap(({ providers, how }) =>
      providers.map((provider) => ({
        provider,
        isSure: how === 'supply' ? providers.length === 1 : isCertain(provider.when),
      })),
    ),
    ...[...reach.built]
      .filter(([provider]) => provider.key.defaults?.includes(provider))
      .map(([provider, { caveats }]) => ({ provider, isSure: !(caveats & Caveat.DOUBTFUL) && reach.isSure(provider) })),
  ];
  return suspects.flatMap(({ provider, isSure }): Finding[] => {
    const { key, site, origins, implementation } = provider;
    const file = [...origins, site].map((node) => node.getSourceFile().fileName).find(isTestOnly);
    if (!file) return [];
    const message = `${key.name} ${isSure ? 'is' : 'may be'} served by ${implementation ?? 'an adapter'} from ${relative(file)}, which is test-only.`;
    const remedy = 'Register a real adapter, or move this one to the profile named "test".';
    return [
      {
        ...graded('TEST_ONLY_ADAPTER', isSure),
        message,
        remedy,
        site,
        path: pathOf(reach.built.get(provider)?.before, key),
        trace: traceOf(reach.built.get(provider)?.before, key),
        keys: [key],
      },
    ];
  });
}
