// Finds core code that injects, builds or takes as a provider what an adapter file declares.
import { ts } from 'ts-morph';
import type { ModelKey, Provider } from '../model/model.js';
import type { Reach } from '../model/reach.js';
import { pathOf, traceOf } from '../model/traverse.js';
import { relative } from '../project/files.js';
import type { Layer, Layers } from '../project/settings.js';
import { graded } from './codes.js';
import type { Finding } from './finding.js';

export function layerViolations(reach: Reach, layers: Layers | undefined): Finding[] {
  if (!layers) return [];
  const isIn = (layer: Layer, node: ts.Node | undefined): boolean =>
    !!node && layers.get(node.getSourceFile().fileName) === layer;
  const providers = [...new Set([...reach.registrations.keys(), ...reach.demandedKeys()])]
    .filter(({ node }) => !isIn('adapters', node))
    .flatMap((key) => reach.providersOf(key));

  /** Names the port that the adapter serves, if there is one. */
  const remedyFor = (declaration: ts.Node, key?: ModelKey): string => {
    const isAdapter = ({ origins, declared, kind }: Provider): boolean =>
      origins.includes(declaration) ||
      (kind === 'useExisting' && declared.some((alias) => alias.key === key || alias.key.node === declaration));
    const port = providers.find(isAdapter)?.key.name;
    return port
      ? `Inject the port ${port} in its place.`
      : 'Declare a port in the core, inject that, and register the adapter in the composition root.';
  };
  const violation = (verb: string, name: string, declaration: ts.Node, site: ts.Node, remedy: string): Finding => ({
    ...graded('LAYER_VIOLATION'),
    message: `Core code ${verb} ${name}, which the adapter file ${relative(declaration.getSourceFile().fileName)} declares.`,
    remedy,
    site,
    path: [],
    keys: [],
  });

  const uses = reach.wiring.files
    .filter((file) => isIn('core', file))
    .flatMap((file) => reach.wiring.usesIn(file))
    .filter(({ declaration }) => isIn('adapters', declaration));
  const written = uses.map(({ site, declaration, how }) => {
    const name = ts.getNameOfDeclaration(declaration)?.getText() ?? 'the default export';
    return how === 'builds'
      ? violation('builds', name, declaration, site, remedyFor(declaration))
      : violation(
          'takes as a default or a provider',
          name,
          declaration,
          site,
          'Register the adapter in the composition root.',
        );
  });
  // An alias is a provider and an injection.
  const isWritten = (place: ts.Node): boolean =>
    uses.some(({ site, how }) => how === 'provides' && ts.findAncestor(site, ts.isCallExpression) === place);
  const injected = [...reach.demands].flatMap(([{ key, place }, trail]): Finding[] =>
    key.node && !key.isName && isIn('core', place) && isIn('adapters', key.node) && !isWritten(place)
      ? [
          {
            ...violation('injects', key.name, key.node, place, remedyFor(key.node, key)),
            path: pathOf(trail, key),
            trace: traceOf(trail, key),
            keys: [key],
          },
        ]
      : [],
  );
  return [...injected, ...written];
}
