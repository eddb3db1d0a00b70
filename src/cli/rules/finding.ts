import type { ts } from 'ts-morph';
import type { PortwireError } from '../../container/errors.js';
import { subjectsOf } from '../model/conditions.js';
import type { ModelKey, Registration } from '../model/model.js';
import { type Code, graded, type Severity } from './codes.js';

export interface Finding {
  readonly severity: Severity;
  readonly code: Code;
  readonly message: string;
  readonly remedy: string;
  readonly site: ts.Node;
  readonly path: readonly string[];
  /** The path with the classes that a plain `new` builds, if it may have any. */
  readonly trace?: readonly string[];
  /** The same for findings that one change mends, though their keys or words differ. */
  readonly cause?: string | undefined;
  /** What a graph shows in red. */
  readonly keys: readonly ModelKey[];
}

/** Words a finding as the runtime words the same fault. What is not certain to happen is a note. */
export function asAtRunTime(
  { code, message, path }: Pick<PortwireError, 'code' | 'message' | 'path'>,
  site: ts.Node,
  keys: readonly ModelKey[],
  doubt?: string,
): Finding {
  // A line break in a name is none of the message's own.
  const masked = path
    .filter((name) => name.includes('\n'))
    .reduce((text, name) => text.replaceAll(name, () => name.replaceAll('\n', '\0')), message);
  const lines = masked.split('\n').map((line) => line.replaceAll('\0', '\n'));
  const problem = String(lines[0]);
  return {
    ...graded(code as Code, !doubt),
    message: doubt ? `${problem} ${doubt}` : problem,
    remedy: String(lines.at(-1)),
    site,
    path,
    keys,
  };
}

/** A note on a registration that may not happen. */
export function uncertain({ key, place: site, condition }: Registration, given?: string): Finding {
  const why = given ?? [...subjectsOf(condition)].find((subject) => subject.why)?.why ?? 'under a condition';
  return {
    ...graded('UNCERTAIN_REGISTRATION'),
    message: `${key.name} is registered ${why}, and is taken to be there.`,
    remedy: [...subjectsOf(condition)].some(({ caller }) => caller === 'callback')
      ? 'Register or start it from the top level, or from a function that the top level calls and awaits.'
      : 'Register it on every way through the code, or choose with a profile.',
    site,
    path: [key.name],
    keys: [],
  };
}
