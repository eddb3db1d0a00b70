// Packages that call back once, before the program does its work: the hooks of commander, and the factories of a NestJS module.
import { branch, type Frame } from './frame.js';
import { list, type Opaque, promise, textOf, unknown, type Value } from './values.js';

/** Gives nothing for a call that is to be read as that of any package. */
export function callCommander(
  { name, unread }: Opaque,
  [event, hook, ...rest]: readonly Value[],
  frame: Frame,
): Value | undefined {
  if (!unread || unread.wires === 'any key') return undefined;
  if (name === 'command' && event?.kind === 'literal' && !hook)
    return unknown({ unread: { ...unread, isOfSubcommand: true } });
  const isFirst = name === 'hook' && /^pre(Action|Subcommand)$/.test(String(textOf(event))) && rest.length === 0;
  if (!isFirst || hook?.kind !== 'function' || unread.isOfSubcommand || frame.mode !== 'eager') return undefined;
  frame.run.state.beforeRequests.push({ work: hook, frame });
  return unknown({ unread });
}

/** Gives nothing for a call that is to be read as that of any package. */
export function callNest({ name, unread }: Opaque, [options]: readonly Value[], frame: Frame): Value | undefined {
  const { run } = frame;
  if (name === '@nestjs/common.Module' && options?.kind === 'object') {
    const providers = options.properties.get('providers');
    for (const [key, value] of options.properties) if (key !== 'providers') run.escape(value, frame, 'passed');
    for (const { value, when } of providers?.kind === 'array'
      ? providers.items
      : list(providers ? [providers] : []).items) {
      const factory = value.kind === 'object' && !value.properties.has('scope') && value.properties.get('useFactory');
      const isKnown = !!factory && factory.kind === 'function';
      if (isKnown) run.state.nestFactories.push({ value: factory, when });
      run.escape(value, branch(frame, when), isKnown ? 'present' : 'passed');
    }
    return unknown({ unread });
  }
  if (!name.startsWith('@nestjs/core.NestFactory.create')) return undefined;
  for (const { value, when } of run.state.nestFactories.splice(0))
    run.escape(run.call(value, [unknown({ rest: list([]) })], branch(frame, when), true), frame, 'passed');
  if (options) run.escape(options, frame, 'passed');
  return promise(unknown({ unread }));
}
