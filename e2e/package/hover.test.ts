// What an editor shows for each public name, read from the built declarations.
import { readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import ts from 'typescript';
import { bin, exec, folderWithPackages, ROOT, write } from '../support';

const entries = Object.entries<any>(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).exports)
  .filter(([, target]) => target.types)
  .map(([path, target]) => ({ entry: `portwire${path.slice(1)}`, target }));

const MAIN_NAMES = {
  portwire: `createInjectionToken register inject reset injectOptional injectLazy injectAsync decorate createMultiToken
    runInScope registerInScope createScope bindScope start stop stopSignal defineModule defineCompositionRoot share`,
  'portwire/testing': 'isolate override stubMissing portContract',
  'portwire/node': 'stopOnSignals',
  'portwire/express': 'requestScope',
  'portwire/fastify': 'requestScope',
  'portwire/hono': 'requestScope',
  'portwire/next': 'requestScope',
  'portwire/lambda': 'createHandler',
  'portwire/react': 'ScopeProvider useInject',
  'portwire/config': 'createConfigToken configModule fromObject fromEnv fromFile fromFolder fromFunction',
  'portwire/logging': 'injectLogger loggingModule',
  'portwire/events': 'defineEvent listen',
};

/** The names that an example may use besides portwire's own. */
const APPLICATION = `
  import type { CompositionRoot, Module, Token } from 'portwire';
  import type { EventType } from 'portwire/events';
  declare global {
    interface Mailer { send(to: string): Promise<void> }
    interface Database { query(sql: string): Promise<unknown[]>; close(): Promise<void> }
    interface User { name: string }
    const Mailer: Token<Mailer>, Database: Token<Database>, DatabaseUrl: Token<string>, CurrentUser: Token<User>;
    const SmtpMailer: new () => Mailer, FakeMailer: new () => Mailer;
    const smtpModule: Module, fakeMailModule: Module, root: CompositionRoot<'production' | 'test'>;
    const OrderPlaced: EventType<{ email: string }>;
    const socket: import('node:events').EventEmitter;
    function connect(url: string): Promise<Database>;
    function fetchSecret(name: string): Promise<string>;
    function handleOrder(): Promise<void>;
    function Profile(): import('react').ReactElement;
  }`;
const OTHER_PACKAGES = {
  assert: `import assert from 'node:assert/strict';`,
  beforeEach: `import { beforeEach } from 'node:test';`,
  test: `import { test } from 'node:test';`,
  express: `import express from 'express';`,
  Fastify: `import Fastify from 'fastify';`,
  Hono: `import { Hono } from 'hono';`,
  mock: `import { mock } from 'jest-mock-extended';`,
  SQSHandler: `import type { SQSHandler } from 'aws-lambda';`,
  z: `import { z } from 'zod';`,
};

const compilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: 'es2022',
  lib: ['esnext'],
  module: 'node20',
  jsx: 'react-jsx',
  types: ['node'],
};

/** A word after ^ is hovered over, and its comment must match. */
const HOVERS: [string, RegExp][] = [
  ['register(Mailer, { ^useClass: SmtpMailer })', /The class to build/],
  ['register(Mailer, { ^useClass: Relay, deps: [DatabaseUrl] })', /The class to build/],
  ['register(Mailer, { useClass: Relay, ^deps: [DatabaseUrl] })', /The keys to inject/],
  ['register(Mailer, { ^useValue: new SmtpMailer() })', /The value that `inject` returns/],
  ['register(Mailer, { ^useFactory: () => new SmtpMailer() })', /A function that returns the service/],
  ['register(Database, { ^useAsyncFactory: connect, deps: [DatabaseUrl] })', /An async function/],
  ['register(Mailer, { ^useExisting: SmtpMailer })', /Another key/],
  ['register(CurrentUser, { ^fromScope: true })', /from `registerInScope`/],
  [`createInjectionToken<Mailer>('Mailer', { ^useClass: SmtpMailer })`, /The class to build/],
  [`createInjectionToken<User>('User', { ^fromScope: true })`, /from `registerInScope`/],
  [`createInjectionToken<Mailer>('Mailer', { useClass: SmtpMailer, ^lifetime: 'scoped' })`, /How often the service/],
  [`createInjectionToken<Mailer>('Mailer', { useClass: SmtpMailer, ^onStop: () => {} })`, /by `stop\(\)`/],
  [`injectLogger('app').^info('Started')`, /Logs a message/],
  [`register(Mailer, { useClass: SmtpMailer, ^lifetime: 'scoped' })`, /How often the service is built/],
  ['register(Mailer, { useClass: SmtpMailer, ^onStop: () => {} })', /by `stop\(\)`/],
  ['register(Mailer, { useClass: SmtpMailer, ^onStart: () => {} })', /by `start\(\)`/],
  ['register(Mailer, { useClass: SmtpMailer, ^eager: true })', /build this singleton/],
  [`register(Mailer, { useClass: SmtpMailer, ^scope: 'request' })`, /The name of a scope/],
  [`register(CurrentUser, { fromScope: true, ^suppliedBy: 'the login' })`, /Words for error messages/],
];
const hovered = `
  import { createInjectionToken, register } from 'portwire';
  import { injectLogger } from 'portwire/logging';
  declare const Relay: new (url: string) => Mailer;
  ${HOVERS.map(([code]) => code.replace('^', '')).join(';\n')}`;

const cwd = folderWithPackages();
let editor: ts.LanguageService, checker: ts.TypeChecker;
beforeAll(() => {
  write(cwd, { 'package.json': { type: 'module' }, 'application.ts': APPLICATION, 'hovered.ts': hovered });
  const files = [
    ...entries.map(({ target }) => join(ROOT, target.types)),
    ...['application.ts', 'hovered.ts'].map((file) => join(cwd, file)),
  ];
  const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, cwd);
  editor = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    getCurrentDirectory: () => cwd,
    getCompilationSettings: () => options,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => files,
    getScriptVersion: () => '1',
    getScriptSnapshot: (file) => ts.ScriptSnapshot.fromString(ts.sys.readFile(file) ?? ''),
  });
  checker = editor.getProgram().getTypeChecker();
}, 180_000);

const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);

function exportsOf(entry): Map<string, ts.Symbol> {
  const { types } = entries.find((each) => each.entry === entry).target;
  const module = checker.getSymbolAtLocation(editor.getProgram().getSourceFile(join(ROOT, types)));
  return new Map(checker.getExportsOfModule(module).map((symbol) => [symbol.name, resolved(symbol)]));
}

/** The declarations of these names, of their members, and of each of portwire's types that they use. */
function declarationsOf(symbols: Iterable<ts.Symbol>): any[] {
  const found = new Set<ts.Node>();
  const follow = (symbol) => {
    for (const node of resolved(symbol).declarations ?? []) {
      const isOurs = node
        .getSourceFile()
        .fileName.replaceAll('/', sep)
        .startsWith(join(ROOT, 'dist', sep));
      if (!isOurs || ts.isTypeParameterDeclaration(node) || found.has(node)) continue;
      found.add(node);
      ts.forEachChild(node, visit);
    }
  };
  const visit = (node: ts.Node) => {
    // What a conditional type tests for is not a part of its result.
    if (ts.isConditionalTypeNode(node.parent) && node === node.parent.extendsType) return;
    if (ts.isTypeElement(node) || ts.isClassElement(node)) found.add(node);
    if (ts.isTypeReferenceNode(node)) follow(checker.getSymbolAtLocation(node.typeName));
    if (ts.isExpressionWithTypeArguments(node)) follow(checker.getSymbolAtLocation(node.expression));
    ts.forEachChild(node, visit);
  };
  for (const symbol of symbols) follow(symbol);
  return [...found];
}

/** An overload has its own comment, which a hover shows in place of the function's. */
const documented = (node): ts.Signature | ts.Symbol =>
  ts.isFunctionLike(node) ? checker.getSignatureFromDeclaration(node) : checker.getSymbolAtLocation(node.name);
const commentOf = (node) => ts.displayPartsToString(documented(node).getDocumentationComment(checker));
const examplesOf = (node) =>
  documented(node)
    .getJsDocTags()
    .filter(({ name }) => name === 'example')
    .map(({ text }) => ts.displayPartsToString(text));
const FENCED = /^```tsx?\n((?:.*\n){3,10})```$/;

describe('in the declarations', () => {
  test.each(entries)('each export of $entry, each overload and each member has a comment', ({ entry }) => {
    const declarations = declarationsOf(exportsOf(entry).values());
    expect(declarations).not.toHaveLength(0);
    const bare = declarations.filter((node) => !commentOf(node));
    expect(bare.map((node) => `${node.getSourceFile().fileName}: ${node.getText()}`)).toEqual([]);
  });
});

test.each(Object.entries(MAIN_NAMES).flatMap(([entry, names]) => names.split(/\s+/).map((name) => [name, entry])))(
  'each overload of %s from %s has an example of 3 to 10 lines',
  (name, entry) => {
    for (const overload of exportsOf(entry).get(name).declarations)
      expect(examplesOf(overload)).toEqual([expect.stringMatching(FENCED)]);
  },
);

test('every example compiles', async () => {
  const importsOf = (entry) =>
    Object.fromEntries([...exportsOf(entry).keys()].map((name) => [name, `import { ${name} } from '${entry}';`]));
  const everything = Object.assign({}, OTHER_PACKAGES, ...entries.map(({ entry }) => importsOf(entry)));
  const files = {};
  const seen = new Set();
  for (const { entry } of entries) {
    // Several entry points have a requestScope, and an example means that of its own.
    const imports = Object.values({ ...everything, ...importsOf(entry) }).join(' ');
    for (const node of declarationsOf(exportsOf(entry).values()).filter((each) => !seen.has(each))) {
      seen.add(node);
      for (const example of examplesOf(node)) {
        const [, ending, code] = /^```(tsx?)\n([^]*)```$/.exec(example);
        files[`examples/${entry}/${node.name?.getText()}-${seen.size}.${ending}`] = `${imports}\n${code}`;
      }
    }
  }
  write(cwd, { ...files, 'tsconfig.json': { compilerOptions } });
  expect(Object.keys(files)).toContainEqual(expect.stringContaining('/register-'));
  expect(await exec(bin('tsc'), [], { cwd })).toMatchObject({ code: 0, stdout: '' });
}, 180_000);

test.each(HOVERS)('a hover shows a comment in %s', (code, comment) => {
  const position = hovered.indexOf(code.replace('^', '')) + code.indexOf('^');
  const { documentation } = editor.getQuickInfoAtPosition(join(cwd, 'hovered.ts'), position);
  expect(ts.displayPartsToString(documentation)).toMatch(comment);
});

test('the declarations have nothing that is marked as internal', () => {
  const ours = editor
    .getProgram()
    .getSourceFiles()
    .filter(({ fileName }) => join(fileName).startsWith(join(ROOT, 'dist', sep)));
  expect(ours).not.toHaveLength(0);
  expect(ours.filter(({ text }) => text.includes('@internal')).map(({ fileName }) => fileName)).toEqual([]);
});
