import { linksOf, type Trail } from '../model/traverse.js';
import { locationOf } from '../project/location.js';

/** A key or a class on the way from an entry, with where it is injected or built. What portwire does by itself has no place. */
export interface Step {
  readonly name: string;
  readonly file?: string;
  readonly line?: number;
}

export function stepsOf(trail: Trail): Step[] {
  return linksOf(trail).map(({ key: { name }, place }) => {
    if (!place || place === place.getSourceFile()) return { name };
    const { file, line } = locationOf(place);
    return { name, file, line };
  });
}
