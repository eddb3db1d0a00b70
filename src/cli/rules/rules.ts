// The faults of one entry under one profile. An error is certain to happen if its code runs. All else is a note.
import { missingProvider } from '../../container/messages.js';
import { graded } from './codes.js';
import { doubled } from './already-registered.js';
import { asAtRunTime, type Finding } from './finding.js';
import { knotted } from './cycles.js';
import { layerViolations } from './layer-violation.js';
import type { Layers } from '../project/settings.js';
import { missing } from './missing-provider.js';
import { injectedTooEarly } from './order.js';
import type { Reach } from '../model/reach.js';
import { outOfScope } from './scopes.js';
import { injectedAfterStop } from './stopped.js';
import { type TestOnly, testOnly } from './test-only-adapter.js';
import { unknowable } from './unknown.js';
import { askedOfWrongContainer } from './wrong-container.js';
import { unshared } from './unshared-key.js';
import { neverStarted, startedTooLate } from './not-started.js';

export function findFaults(reach: Reach, isTestOnly: TestOnly, layers: Layers | undefined): Finding[] {
  const found = [...missing(reach), ...injectedTooEarly(reach), ...startedTooLate(reach), ...doubled(reach)];
  // The later rules are wider, and say nothing new of a place that has this finding.
  const isNew = ({ code, site }: Finding): boolean => !found.some((one) => one.site === site && one.code === code);
  const findings = [
    ...found,
    ...askedOfWrongContainer(reach).filter(isNew),
    ...neverStarted(reach).filter(isNew),
    ...outOfScope(reach).filter(isNew),
    ...injectedAfterStop(reach),
    ...knotted(reach),
    ...testOnly(reach, isTestOnly),
    ...layerViolations(reach, layers),
    ...unshared(reach),
    ...recorded(reach),
    ...unknowable(reach),
  ];
  // What was not read may have changed any of them.
  const all = reach.wiring.isCutOff
    ? findings.map((finding): Finding => ({ ...finding, ...graded(finding.code, false) }))
    : findings;
  return all.some(({ code }) => code === 'LIMIT_REACHED') ? withPlainFaults(all, reach) : all;
}

/** A limit never hides an `inject` of a key that no code can register. */
function withPlainFaults(findings: Finding[], { wiring }: Reach): Finding[] {
  const plain = wiring.plainFaults().map(({ site, name }) => asAtRunTime(missingProvider([name], false), site, []));
  const isSame = (a: Finding, b: Finding): boolean => a.site === b.site && a.code === b.code;
  const errors = plain.filter((one) => !findings.some((other) => isSame(one, other) && other.severity === 'error'));
  return [...findings.filter((one) => !errors.some((error) => isSame(one, error))), ...errors];
}

/** The faults that were plain while the code was read. */
function recorded({ faults }: Reach): Finding[] {
  return [...faults].map(({ code, problem, remedy, site }) => ({
    ...graded(code),
    message: problem,
    remedy,
    site,
    path: [],
    keys: [],
  }));
}
