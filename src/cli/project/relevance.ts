// Which code can touch a token or portwire at all, by the names that it mentions. The rest is plain.
import { ts } from 'ts-morph';
import { components } from '../../features/graph.js';
import { cached } from './cache.js';
import { isLanguage, isLibrary } from '../packages/library.js';
import type { Project } from './project.js';
import { forEachValueNode, headOf, isLoad, isWrapper, surveyOf } from './survey.js';

interface Mentions {
  /** What it names that is declared outside it. */
  readonly declarations: ts.Node[];
  /** It loads a file, or names a whole one, that leads to portwire. Or it names the environment, and that is followed. */
  readonly loadsWiring: boolean;
}

export class Relevance {
  /**
   * The files that assign to a property of some name, other than a constructor to its own, and those in which a
   * function assigns to a variable from outside its own.
   */
  private readonly writers = new Map<string | ts.Node, Set<ts.SourceFile>>();
  /** A top-level variable that a function writes to may come to hold anything. */
  private readonly touching = new Map<ts.Node, boolean>();
  /** The names of the properties that get a child container of tsyringe, as `request.container` does. */
  readonly containerFields = new Set<string>();

  constructor(
    private readonly project: Project,
    readonly followsVariables: boolean,
  ) {
    for (const file of project.files) for (const target of surveyOf(file).written) this.noteWrite(target);
  }

  readonly mentionsOf = cached((root: ts.Node): Mentions => {
    const declarations = new Set<ts.Node>();
    const file = root.getSourceFile();
    let loadsWiring = false;
    forEachValueNode(root, (node) => {
      if (isLoad(node)) loadsWiring ||= this.project.loadedBy(node)?.some((one) => this.leadsOn(one)) ?? true;
      if (ts.isPropertyAccessExpression(node) && this.containerFields.has(node.name.text)) loadsWiring = true;
      if (this.followsVariables && ts.isMetaProperty(node)) loadsWiring = true;
      if (!ts.isIdentifier(node) || !isReference(node)) return;
      const referent = this.project.referent(node);
      if ('file' in referent) loadsWiring ||= this.leadsOn(referent.file);
      if (this.followsVariables && 'external' in referent)
        loadsWiring ||= /^(node:)?(process|Bun|Deno|global(This)?)\b/.test(referent.external);
      if (!('declaration' in referent)) return;
      const { declaration } = referent;
      const isInside =
        declaration.pos >= root.pos && declaration.end <= root.end && declaration.getSourceFile() === file;
      if (!isInside) declarations.add(declaration);
    });
    return { declarations: [...declarations], loadsWiring };
  });

  /** Whether a file that is loaded or named as a whole has to be looked at. */
  leadsOn(file: ts.SourceFile): boolean {
    return this.followsVariables || this.project.leadsToPortwire(file);
  }

  /** Tells whether one program assigns to a property or a variable. What other entries of the run do has no say. */
  assignmentsOf(program: readonly ts.SourceFile[]): (target: string | ts.Node) => boolean {
    let files: Set<unknown> | undefined;
    const hasAny = cached((writers: Set<ts.SourceFile>) =>
      [...writers].some((file) => (files ??= new Set(this.project.reachedFrom(program))).has(file)),
    );
    return (target) => {
      const writers = this.writers.get(target);
      return !!writers && hasAny(writers);
    };
  }

  usesPortwire(node: ts.Node): boolean {
    return this.mentionsOf(node).declarations.some((one) => isLibrary(one.getSourceFile().fileName));
  }

  /** Whether the code mentions portwire, itself or through any chain of declarations. */
  touches(node: ts.Node): boolean {
    const { touching } = this;
    const known = touching.get(node);
    if (known !== undefined) return known;
    const needsOf = (one: ts.Node): ts.Node[] => {
      const { fileName } = one.getSourceFile();
      if (isLibrary(fileName)) touching.set(one, !isLanguage(fileName));
      if (touching.has(one)) return [];
      return ts.isBindingElement(one) ? [one.parent.parent] : this.mentionsOf(one).declarations;
    };
    for (const component of components([node], needsOf)) {
      const found = component.some(
        (one) =>
          touching.get(one) ?? (this.mentionsOf(one).loadsWiring || needsOf(one).some((need) => touching.get(need))),
      );
      for (const one of component) touching.set(one, found);
    }
    return !!touching.get(node);
  }

  private getsChildContainer({ parent }: ts.Node): boolean {
    if (!ts.isBinaryExpression(parent) || !parent.getSourceFile().text.includes('createChildContainer')) return false;
    const referent = ts.isIdentifier(parent.right) ? this.project.referent(parent.right) : undefined;
    const source = referent && 'declaration' in referent ? referent.declaration : parent.right;
    return source.getText().includes('.createChildContainer(');
  }

  private noteWrite(written: ts.Node): void {
    let target = written;
    while (isWrapper(target)) target = target.expression;
    const writer = ts.findAncestor(target, ts.isFunctionLike);
    let root = target;
    for (let head = headOf(root); head; head = headOf(root)) root = head;
    const isOwnField = !!writer && ts.isConstructorDeclaration(writer) && root.kind === ts.SyntaxKind.ThisKeyword;
    const note = (what: string | ts.Node): unknown =>
      this.writers.set(what, (this.writers.get(what) ?? new Set<ts.SourceFile>()).add(written.getSourceFile()));
    if (ts.isPropertyAccessExpression(target) && !isOwnField) note(target.name.text);
    if (
      ts.isPropertyAccessExpression(target) &&
      root.kind !== ts.SyntaxKind.ThisKeyword &&
      this.getsChildContainer(written)
    )
      this.containerFields.add(target.name.text);

    const referent = writer && ts.isIdentifier(root) ? this.project.referent(root) : undefined;
    if (!referent || !('declaration' in referent)) return;
    const owner = ts.findAncestor(referent.declaration.parent, ts.isFunctionLike);
    if (owner !== writer && root === target) note(referent.declaration);
    if (!owner) this.touching.set(referent.declaration, true);
  }
}

export function isReference(name: ts.Identifier): boolean {
  const parent = name.parent as ts.Node &
    Partial<Record<'name' | 'propertyName' | 'label' | 'tagName' | 'right', ts.Node>>;
  if (parent.name === name) return ts.isShorthandPropertyAssignment(parent);
  if (parent.tagName === name) return !/^[a-z]/.test(name.text);
  return (
    parent.propertyName !== name && parent.label !== name && !(ts.isQualifiedName(parent) && parent.right === name)
  );
}
