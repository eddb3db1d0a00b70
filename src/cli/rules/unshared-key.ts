// Under Next.js a route has its own copy of each file, and so of each key that is not shared.
import { graded } from './codes.js';
import type { Finding } from './finding.js';
import { injectionsOf } from '../model/injections.js';
import type { Reach } from '../model/reach.js';

/** A key that only routes use, and that has no registration, is served by its default in each of them. That is no fault. */
export function unshared(reach: Reach): Finding[] {
  if (!reach.routes.length) return [];
  const inRoutes = injectionsOf(
    reach.routes.map((unit) => unit()),
    true,
  );
  // A default is code of the bundle that made its token, and a shared token may have come from any.
  const defaults = [...reach.built.keys()].filter((provider) => provider.key.defaults?.includes(provider));
  const outside = new Set(
    defaults.filter(({ key }) => key.isShared === true || inRoutes.some((one) => one.key === key)),
  );
  for (const provider of outside) {
    const needs = injectionsOf([provider.unit()], true);
    inRoutes.push(...needs);
    for (const other of defaults) if (needs.some(({ key }) => key === other.key)) outside.add(other);
  }
  const ofRoot = [...reach.built.keys()].filter((provider) => !outside.has(provider));
  const ofServices = new Set(
    injectionsOf(
      ofRoot.flatMap((provider) => reach.constructionOf(provider)),
      true,
    ).map(({ key }) => key),
  );
  return inRoutes.flatMap(({ key, place: site }): Finding[] => {
    const isOfRoot = ofServices.has(key) || reach.registrationsOf(key, 'register', 'contribute').length > 0;
    if (key.isShared || key.kind === 'external' || !isOfRoot) return [];
    return [
      {
        ...graded('UNSHARED_KEY'),
        message: `${key.name} is not shared, so it is another key here than in the bundle that started the application.`,
        remedy:
          key.kind === 'class'
            ? `After the class, call share(${key.name}, '${key.name}').`
            : 'Wrap the call that makes the token in share().',
        site,
        path: [key.name],
        keys: [key],
      },
    ];
  });
}
