// Decides how a binding's provider is called.
import { constructorOf, type Inject } from './bridge.js';
import type { Binding, Builder } from './model.js';

export function builderOf(binding: Binding, inject: Inject): Builder {
  return (binding.builder ??= {
    create: providerCall(binding, inject),
    decorators: binding.container.extensions.decoratorsOf?.(binding) ?? [],
  });
}

function providerCall(binding: Binding, inject: Inject): Builder['create'] {
  const { kind, source, deps, provider } = binding.recipe;
  if (kind === 'useValue') return () => source;
  if (kind === 'useExisting') return ([target]) => target;
  if (kind === 'useClass' && deps === undefined) return constructorOf(binding, inject);

  const call: Builder['create'] =
    kind === 'useClass'
      ? (args) => new (source as new (...args: unknown[]) => unknown)(...args)
      : (args) => (source as (...args: unknown[]) => unknown).apply(provider, args);
  if (deps === undefined || Array.isArray(deps)) return call;
  const names = Object.keys(deps);
  return (args) => call([Object.fromEntries(names.map((name, i) => [name, args[i]]))]);
}
