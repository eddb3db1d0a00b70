// Where a finding about a key points.
import { ts } from 'ts-morph';
import type { Project } from '../../project/project.js';
import type { Frame } from '../../interpreter/frame.js';
import { type Caller, type Environment, optionsOf, type Value } from '../../interpreter/values/values.js';

/** A function that is given the key is a wrapper, and its caller is who names the key. So is one that made this closure or instance. */
export function placeOfKey(key: Value, { site, callers, environment, self, run, module }: Frame): ts.Node {
  if (callers && namesConstant(site, run.project)) return site;
  const candidates = [callers];
  for (let outer: Environment | undefined = environment; outer; outer = outer.outer) candidates.push(outer.caller);
  if (self.kind === 'object') candidates.push(self.caller);
  let place = site;
  const givesKey = (one: Caller | undefined): boolean => gives(one, key, module !== undefined);
  for (let caller = candidates.findLast(givesKey); caller && givesKey(caller); caller = caller.outer)
    place = caller.site;
  return place;
}

function namesConstant(site: ts.Node, project: Project): boolean {
  const name = ts.isCallExpression(site) ? site.arguments[0] : undefined;
  const referent = name && ts.isIdentifier(name) ? project.referent(name) : undefined;
  const declaration = referent && 'declaration' in referent ? referent.declaration : undefined;
  return !!declaration && !ts.findAncestor(declaration, ts.isFunctionLike);
}

/** It passes the key itself, or in a list or an object that is written out in the call. */
function gives(caller: Caller | undefined, key: Value, isInModule: boolean): boolean {
  const isKey = (argument: Value): boolean => optionsOf(argument).some(({ value }) => value === key);
  if (!caller) return false;
  const written = ts.isCallOrNewExpression(caller.site) ? caller.site.arguments : undefined;
  return caller.args.some((argument, index) => {
    const node = written?.[index];
    if (node && ts.isArrayLiteralExpression(node) && argument.kind === 'array')
      return argument.items.some(({ value }) => isKey(value));
    // A function that makes a module from its options is no wrapper: it knows which key each one is.
    if (
      node &&
      ts.isObjectLiteralExpression(node) &&
      argument.kind === 'object' &&
      !(isInModule && destructures(caller, index))
    )
      return [...argument.properties.values()].some(isKey);
    return isKey(argument);
  });
}

function destructures({ callee }: Caller, index: number): boolean {
  const name = callee && ts.isFunctionLike(callee) && callee.parameters[index]?.name;
  return !!name && !ts.isIdentifier(name);
}
