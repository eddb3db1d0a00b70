import type { ts } from 'ts-morph';
import type { Project } from './project.js';

/** The position of each file in the order in which they run: after their imports, and in a circle before the file that led there. */
export function importOrder(roots: Iterable<ts.SourceFile>, project: Project): Map<ts.SourceFile, number> {
  const [entered, order] = [new Set<ts.SourceFile>(), new Map<ts.SourceFile, number>()];
  const visit = (file: ts.SourceFile): void => {
    if (entered.has(file)) return;
    entered.add(file);
    project.filesImportedBy(file).forEach(visit);
    order.set(file, order.size);
  };
  for (const root of roots) visit(root);
  return order;
}
