// Fits the settings to a schema's shape, and runs the schema on them. It runs again to word an error, and before that only if
// its library cannot describe it.
import { watchKeys } from '../shape/asked.js';
import { declaredShape } from '../shape/declared.js';
import type { Shape } from '../shape/shape.js';
import { isPlainObject, type Setting } from '../tree.js';
import type { Fault } from './faults.js';
import { type Finding, idOf, isWithin, locate } from './finding.js';
import { EMPTY_SECTION, fit } from './fit.js';
import { type Run, runSchema, validate, type Validator } from './run.js';

export function check(
  schema: { readonly '~standard': Validator },
  given: Setting | undefined,
): { run: Run; findings: Finding[] } {
  const validator = schema['~standard'];
  const declared = declaredShape(schema);
  const isDescribed = declared.kind !== 'anything';
  const settings = isDescribed ? given : (given ?? emptyIfSection(validator));
  const shape =
    isDescribed || !settings?.children ? declared : watchKeys(settings, (input) => validator.validate(input)).shape;

  const root = fit(settings, shape, { withStandIns: false, madeUp: 0 });
  const run = runSchema(validator, root);
  if (run.ended === 'is async' && !hasThrown(schema, run.input)) return { run, findings: [] };
  if (run.ended) {
    // Nothing tells where a schema threw, but what it read last is most often the place.
    const { lastRead } = watchKeys(root, (input) => validator.validate(input));
    return { run: { ...run, ended: 'threw' }, findings: [locate({ keys: lastRead, kind: 'rule' }, root, run)] };
  }
  const findings = findingsOf(run.faults, root, run);
  return { run, findings: findings.length > 0 ? withMissingParts(findings, validator, settings, shape) : [] };
}

/** The token's own section counts as empty with any library, if the schema then gives an object or looks for keys. */
function emptyIfSection(validator: Validator): Setting | undefined {
  if (validate(validator, undefined).faults.length === 0) return undefined;
  const { faults, value } = validate(validator, {});
  const isSection = faults.length ? faults.every(({ keys, members }) => keys.length || members) : isPlainObject(value);
  return isSection ? EMPTY_SECTION : undefined;
}

/** In place of a list that is missing, names each variable of its first item. Beside a bad section, names those that it needs. */
function withMissingParts(
  findings: Finding[],
  validator: Validator,
  settings: Setting | undefined,
  shape: Shape,
): Finding[] {
  const root = fit(settings, shape, { withStandIns: true, madeUp: 0 });
  const run = runSchema(validator, root);
  const missing = findingsOf(run.faults, root, run).filter(({ setting }) => !setting);
  return findings.flatMap((finding) => {
    const parts = finding.isSection ? [] : missing.filter((part) => isWithin(part, finding));
    if (finding.setting) return [finding, ...parts.filter((part) => idOf(part) !== idOf(finding))];
    return parts.length > 0 ? parts : [finding];
  });
}

/** Of a union's members, the closest counts. */
function findingsOf(faults: readonly Fault[], root: Setting | undefined, run: Run): Finding[] {
  const distance = (member: Finding[]): number => member.reduce((sum, finding) => sum + weightOf(finding), 0);
  return faults.flatMap((fault) => {
    const members = fault.members?.map((member) => findingsOf(member, root, run)) ?? [];
    const [closest] = members.sort((a, b) => distance(a) - distance(b));
    return closest ?? [locate(fault, root, run)];
  });
}

/** A wrong word, as in `driver: 's3'`, says that another member is meant. */
function weightOf({ setting, kind, expected = '' }: Finding): number {
  return setting && kind === 'type' && /^"[^"]*"$/.test(expected) ? 1000 : 1;
}

/** zod answers with a promise when a transform throws, too. Its own method tells the two apart. */
function hasThrown(
  schema: { safeParse?: (input: unknown) => unknown; '~standard': Validator },
  input: unknown,
): boolean {
  try {
    if (schema['~standard'].vendor === 'zod') schema.safeParse?.(input);
    return false;
  } catch (error) {
    return !/^(Async|Encountered Promise|Synchronous parse encountered)/.test(
      String((error as Error | undefined)?.message),
    );
  }
}
