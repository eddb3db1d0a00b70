// The faults of one entry under one profile. An error is certain to happen if its code runs. All else is a note.
import { missingProvider } from '../../container/messages.js';
import { exceededCaps } from '../meter.js';
import { relative } from '../source/files.js';
import type { Doubt } from '../wiring/model.js';
import { doubled } from './doubled.js';
import { asAtRunTime, type Finding } from './finding.js';
import { knotted } from './knots.js';
import { missing } from './missing.js';
import { injectedTooEarly } from './order.js';
import { isCertain, type Reach } from './reach.js';
import { outOfScope } from './scopes.js';
import { injectedAfterStop } from './stopped.js';
import { Caveat, pathOf, traceOf } from './traverse.js';
import { unshared } from './unshared.js';
import { neverStarted, startedTooLate } from './unstarted.js';

export type TestOnly = (file: string) => boolean;

const REMEDIES: Record<Doubt['code'], string> = {
  UNKNOWN_KEY: 'Name the key in the source, or cover this code with a test.',
  UNKNOWN_PROVIDER: 'Write the provider out in the call, or cover this code with a test.',
  UNKNOWN_MODULE: 'Import its source from a file that the checker can read, or cover this code with a test.',
  LIMIT_REACHED: 'Write the wiring here as plain calls, or cover this code with a test.',
};

export function findFaults(reach: Reach, isTestOnly: TestOnly): Finding[] {
  const found = [...missing(reach), ...injectedTooEarly(reach), ...startedTooLate(reach), ...doubled(reach)];
  // The later rules are wider, and say nothing new of a place that has this finding.
  const isNew = ({ code, site }: Finding): boolean => !found.some((one) => one.site === site && one.code === code);
  const findings = [
    ...found,
    ...neverStarted(reach).filter(isNew),
    ...outOfScope(reach).filter(isNew),
    ...injectedAfterStop(reach),
    ...knotted(reach),
    ...testOnly(reach, isTestOnly),
    ...unshared(reach),
    ...unknowable(reach),
  ];
  // What was not read may have changed any of them.
  const all = reach.wiring.isCutOff ? findings.map((finding): Finding => ({ ...finding, severity: 'note' })) : findings;
  return all.some(({ code }) => code === 'LIMIT_REACHED') ? withPlainFaults(all, reach) : all;
}

/** A limit never hides an `inject` of a key that no code can register. */
function withPlainFaults(findings: Finding[], { wiring }: Reach): Finding[] {
  const plain = wiring.plainFaults().map(({ site, name }) => asAtRunTime(missingProvider([name], false), site, []));
  const isSame = (a: Finding, b: Finding): boolean => a.site === b.site && a.code === b.code;
  const errors = plain.filter((one) => !findings.some((other) => isSame(one, other) && other.severity === 'error'));
  return [...findings.filter((one) => !errors.some((error) => isSame(one, error))), ...errors];
}

function testOnly(reach: Reach, isTestOnly: TestOnly): Finding[] {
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
        severity: isSure ? 'error' : 'note',
        code: 'TEST_ONLY_ADAPTER',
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

function unknowable(reach: Reach): Finding[] {
  const note = { severity: 'note', path: [], keys: [] } as const;
  const { isCutOff, entry } = reach.wiring;
  const cutOff = {
    code: 'LIMIT_REACHED',
    message: 'This entry takes too many steps to be read to its end.',
    site: entry,
  } as const;
  const overCaps = exceededCaps().map((what) => ({
    ...cutOff,
    message: `This entry has too many ${what} for all to be checked.`,
  }));
  return [
    ...[...reach.faults].map(({ code, problem, remedy, site }): Finding => ({
      ...note,
      severity: 'error',
      code,
      message: problem,
      remedy,
      site,
    })),
    ...[...(isCutOff ? [cutOff] : overCaps), ...reach.doubts].map(({ code, message, site }) => ({
      ...note,
      code,
      message,
      site,
      remedy: REMEDIES[code],
    })),
  ];
}

/** Each registration, with whether anything here may inject it. A warning needs all entries of a run to agree. */
export function usage(reach: Reach): { finding: Finding; isUsed: boolean }[] {
  const demanded = reach.demandedKeys();
  return [...reach.registrations.keys()].flatMap((key) =>
    reach.registrationsOf(key, 'register', 'contribute').map(({ place: site }) => ({
      isUsed:
        demanded.has(key) ||
        reach.hidesInjections ||
        reach.hidesRegistrations ||
        reach.handedOver.has(key) ||
        reach.questioned.has(key) ||
        key.kind === 'external',
      finding: {
        severity: 'warning' as const,
        code: 'UNUSED_REGISTRATION',
        message: `${key.name} is registered, and no entry injects it.`,
        remedy: 'Remove the registration, or check the entry that uses it in the same run.',
        site,
        path: [key.name],
        keys: [],
      },
    })),
  );
}
