// The factories of a NestJS module run once, when the application is made.
import { branch, type Frame } from '../interpreter/frame.js';
import { list, type Opaque, promise, unknown, type Value } from '../interpreter/values/values.js';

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
