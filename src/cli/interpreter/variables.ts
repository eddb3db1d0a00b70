// Names and their values, and the running of the files that declare them.
import { ts } from 'ts-morph';
import { components } from '../../features/graph.js';
import { TRUTHY } from '../model/conditions.js';
import { cached } from '../project/cache.js';
import { isLibrary, LANGUAGE_FILE } from '../packages/library.js';
import type { Referent } from '../project/project.js';
import { HARMLESS, type Unread } from '../project/resolution.js';
import { surveyOf } from '../project/survey.js';
import { at, changed, doubt, type Frame, mayChange, runOnce, type Shared, since } from './frame.js';
import { importedJson } from './values/json.js';
import { createUnit } from '../model/model.js';
import {
  ALWAYS,
  choose,
  type Environment,
  operation,
  type Path,
  soften,
  struct,
  type Struct,
  unknown,
  type Value,
  type Variable,
} from './values/values.js';

/** Packages that are imported for what they do to the runtime. */
const PRELOADS = /^(@abraham\/reflection|core-js|dotenv|reflect-metadata|server-only|source-map-support|zone\.js)\b/;

const OTHER_RUNTIMES = /^(window|self|document|navigator|location|localStorage|caches|chrome|jest|vi)$/;

/** An inert file is run only when one of its names is read. These stand for it until then, and afterwards. */
const DEFERRED: Shared = { unit: { ...createUnit(), isOpen: false }, asked: true };
const DECLARED: Shared = { ...DEFERRED };

export function read(referent: Referent, frame: Frame): Value {
  const { state } = frame.run;
  if ('namespace' in referent) return { kind: 'namespace', symbol: referent.namespace, file: referent.file };
  if ('external' in referent)
    return (
      importedJson(referent.unread, referent.imported, frame) ?? external(referent.external, referent.unread, frame)
    );
  if ('commonJs' in referent) {
    const exported = frame.run.member(commonJsModule(referent.file, frame), 'exports', frame);
    const isWhole =
      referent.commonJs === 'default' && !('properties' in exported && exported.properties.has('__esModule'));
    return referent.commonJs === undefined || isWhole ? exported : frame.run.member(exported, referent.commonJs, frame);
  }
  const { declaration } = referent;
  const variable = variableOf(declaration, frame.environment);
  if (variable) return frame.run.isAssigned(declaration) ? soften(variable.value) : variable.value;

  const { file, ambientName } = homeOf(declaration);
  if (ambientName !== undefined)
    return isLibrary(file.fileName) ? operation(ambientName) : external(ambientName, HARMLESS, frame);
  // In a circle of imports, a file may be needed before its turn.
  if (!state.files.has(file)) runFile(file, frame);
  if (declareDeferred(declaration, frame)) return read(referent, frame);
  return state.globals.variables.get(declaration)?.value ?? unknown();
}

/** Runs the declaration's file if that has been put off. Whatever looks a name up and misses has to call this. */
export function declareDeferred(declaration: ts.Node, frame: Frame): boolean {
  const { files } = frame.run.state;
  const { file } = homeOf(declaration as ts.Declaration);
  if (files.get(file) !== DEFERRED) return false;
  files.set(file, DECLARED);
  frame.run.execute(surveyOf(file).code, changed(atTopLevel(frame), { path: ALWAYS }));
  return true;
}

/** A name that has a `declare` gets its value from outside the source. */
const homeOf = cached((declaration: ts.Declaration) => {
  const isAmbient = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Ambient;
  const ambientName = isAmbient ? String(ts.getNameOfDeclaration(declaration)?.getText()) : undefined;
  return { file: declaration.getSourceFile(), ambientName };
}, new WeakMap());

/** A function or a class of the language, as packages/models/language.ts has it. */
export function builtIn(name: string, frame: Frame): Value | undefined {
  const { project, state } = frame.run;
  const table = project.file(LANGUAGE_FILE).statements.at(-1) as ts.ExportAssignment;
  return (state.globals.variables.get(table)?.value as Struct | undefined)?.properties.get(name);
}

/** There is one value for each name, so that two tests of `process.env.X` agree. */
export function external(given: string, unread: Unread, frame: Frame): Value {
  const { externals } = frame.run.state;
  const name = given
    .replace(/^(globalThis|global|window|self)\.|^node:(?=process)/, '')
    .replace(/^process\.default/, 'process');
  const variable = /^(?:process|import\.meta|Bun)\.env\.([^.]+)/.exec(name)?.[1];
  // A name such as `Date` or `S3Client` is a class, and no flag.
  const isClass = !variable && /(^|\.)[A-Z][^.]*[a-z][^.]*$/.test(name);
  // A flag of the program's own on the global object is not set until the program sets it.
  const isFlag = /^global(This)?\._*[a-z]\w*$/.test(given) && !(name in globalThis) && !OTHER_RUNTIMES.test(name);
  const expected = isClass ? TRUTHY : isFlag ? null : undefined;
  const value =
    externals.get(name) ??
    builtIn(name, frame) ??
    unknown({ kind: 'external', name, label: name, origin: 'outside', variable, unread, expected });
  externals.set(name, value);
  return value;
}

export function commonJsModule(file: ts.SourceFile, { run: { state } }: Frame): Struct {
  const module = state.commonJs.get(file) ?? struct(file, ALWAYS, { exports: struct(file, ALWAYS) });
  state.commonJs.set(file, module);
  return module;
}

export function variableOf(declaration: ts.Node, start: Environment): Variable | undefined {
  for (let environment: Environment | undefined = start; environment; environment = environment.outer) {
    const variable = environment.variables.get(declaration);
    if (variable) return variable;
  }
  return undefined;
}

/** What a place holds after an assignment. */
export function stored(value: Value, before: Value, born: Path, frame: Frame): Value {
  const { run, mode, path } = frame;
  const condition = since(born, path);
  // Code that has read the place already is not looked at again.
  if (condition !== true ? mode !== 'eager' : run.state.budget.hasSummarized && value.kind === 'function')
    run.escape(value, frame, 'present');
  if (!mayChange(born, frame)) return before;
  return choose(condition, frame.isLooping ? soften(value) : value, before);
}

export function assignVariable(referent: Referent, value: Value, frame: Frame): void {
  const declaration = 'declaration' in referent ? referent.declaration : undefined;
  const variable = declaration && variableOf(declaration, frame.environment);
  if (variable) frame.run.state.overlap.assign(variable, stored(value, variable.value, variable.born, frame));
  else frame.run.escape(value, frame, 'passed');
}

/** Runs a file after those that it imports, each once. */
export function importFile(file: ts.SourceFile, frame: Frame): void {
  const { project, state } = frame.run;
  state.loaded.add(file);
  const importsOf = (next: ts.SourceFile): ts.SourceFile[] => {
    const run = state.files.get(next);
    if (run && (run.asked === true || run.unit.isOpen)) return [];
    return project.filesImportedBy(next);
  };
  // In a circle, the file that was entered first runs last.
  for (const component of components([file], importsOf)) for (const next of component.reverse()) runFile(next, frame);
}

function atTopLevel(frame: Frame): Frame {
  return changed(frame, { environment: frame.run.state.globals, self: unknown(), home: undefined });
}

function runFile(file: ts.SourceFile, outer: Frame): void {
  const { run } = outer;
  if (outer.path.all === true && run.project.isInert(file) && !run.state.files.has(file)) {
    run.state.files.set(file, DEFERRED);
    run.state.overlap.finishAll();
    return;
  }
  const frame = isLibrary(file.fileName) ? changed(outer, { path: ALWAYS }) : outer;
  runOnce(run.state.files, file, atTopLevel(frame), (inner) => {
    for (const { site, target } of run.project.importsOf(file)) {
      if (!('wires' in target)) continue;
      const isForEffect = ts.isImportDeclaration(site) && !site.importClause;
      noteUnread(target, isForEffect ? (site.moduleSpecifier as ts.StringLiteral).text : undefined, at(inner, site));
    }
    run.execute(surveyOf(file).code, inner);
  });
}

/** `usedForEffect` names what is imported or called for nothing but its effect. If nobody knows it, it may be the project's own. */
export function noteUnread(
  { why, wires, isStranger, usesTsyringe }: Unread,
  usedForEffect: string | undefined,
  frame: Frame,
): void {
  frame.run.state.tsyringePackage ??= usesTsyringe;
  if (why) doubt(frame, 'UNKNOWN_MODULE', why, { hides: wires === 'any key' ? 'registration' : 'injection' });
  else if (isStranger && usedForEffect !== undefined && !PRELOADS.test(usedForEffect))
    doubt(frame, 'UNKNOWN_MODULE', `${usedForEffect} is neither a file nor a package that is installed or listed.`, {
      hides: 'registration',
    });
}
