// portwire as the checker sees it. A declared name is an operation that wiring/operations.ts knows. The rest is
// written in terms of those, and says only what the real code does to the wiring.
import { LANGUAGE } from './language.js';

const requestScope = (middleware: string): string => `
  declare const createOwnToken, opaque, openScope;
  const enter = (next) => openScope(next, 'request', 'request');
  export const requestScope = (options) => { opaque(options); openScope(); return ${middleware}; };
  export const CurrentRequest = createOwnToken('CurrentRequest', { useFactory: opaque, lifetime: 'scoped' });`;

const LIBRARY: Readonly<Partial<Record<string, string>>> = {
  'portwire/language': LANGUAGE,

  portwire: `
    export declare const createInjectionToken, createMultiToken, register, contribute, registerInScope, decorate, reset,
      inject, injectOptional, injectLazy, injectAsync, isRegistered, defineModule, defineCompositionRoot, start, stop, share, hasScope, bindScope;
    declare const openScope;
    export const Token = createInjectionToken;
    export const runInScope = async (fn, options) => openScope(fn, options?.detached === true ? 'detached' : 'new', options?.name);
    export const createScope = () => ({ run: (fn) => openScope(fn), close: async () => {} });`,

  'portwire/testing': `
    import { register } from 'portwire';
    export declare const override;
    declare const forget, opaque;
    export const isolate = async (fn) => { forget(); const result = await fn(); forget(); return result; };
    export const stubMissing = (make) => register(opaque, { useFactory: make });`,

  'portwire/express': requestScope(`(request, response, next) => enter(next)`),
  'portwire/fastify': requestScope(
    `Object.assign((app) => app.addHook('onRequest', (request, reply, next) => enter(next)), { isShared: true })`,
  ),
  'portwire/hono': requestScope(`(context, next) => enter(next)`),

  'portwire/lambda': `
    declare const beforeRequests, createOwnToken, opaque, openScope;
    openScope();
    export const LambdaEvent = createOwnToken('LambdaEvent', { useFactory: opaque, lifetime: 'scoped' });
    export const LambdaContext = createOwnToken('LambdaContext', { useFactory: opaque, lifetime: 'scoped' });
    export const createHandler = (root, profile, handler) => { beforeRequests(() => root.start(profile)); 
      return (event, context, callback) => openScope(() => handler(event, context, callback), 'new', 'request'); };`,

  'portwire/next': `
    declare const beforeRequests, openScope, route;
    openScope();
    export const requestScope = (root, profile) => { beforeRequests(() => root.start(profile)); return route; };`,

  'portwire/react': `declare const openScope; openScope(); export { inject as useInject } from 'portwire';`,

  'portwire/node': `declare const lose; export const discoverModules = async () => lose();`,

  'portwire/config': `
    import { createInjectionToken, defineModule, register } from 'portwire';
    declare const addSource, createOwnToken, opaque, parseSettings, readSchema, readSetting;
    const view = (start) => ({
      ...opaque(),
      get(path, fallback) { readSetting([...start, path], fallback); return opaque(...start, path, fallback); },
      scope: (path) => view([...start, path]),
    });
    export const Config = createOwnToken('Config', { useFactory: () => view([]) });
    export const createConfigToken = (name, schema, options) => createInjectionToken(name, { useFactory: () => parseSettings(schema, readSchema([options?.path], schema)), deps: [Config] });
    export const fromEnv = (options) => ({ prefix: options?.env ? undefined : (options?.prefix ?? '') });
    export const fromFile = () => ({});
    export const fromObject = fromFile;
    export const fromFolder = fromFile;
    export const fromFunction = (_, read) => ({ read });
    export const configModule = (options) => defineModule({ name: 'portwire/config', requires: [Config], register() {
      register(Config, { useFactory() { for (const source of options?.sources ?? [fromEnv()]) { addSource(source.prefix); source.read?.(); } return view([]); } });
    } });`,

  'portwire/logging': `
    import { defineModule, injectLazy } from 'portwire';
    import { Config } from 'portwire/config';
    declare const opaque, readSetting;
    export const loggingModule = (options) => defineModule({ name: 'portwire/logging', register() {
      opaque(options?.sinks, () => { try { return options?.fields?.(); } catch (error) { if (error.code !== 'MISSING_PROVIDER') return; } });
    } });
    export const injectLogger = () => { injectLazy(Config); readSetting(['log.level'], 'info'); return opaque(); };`,

  'portwire/events': `
    declare const createOwnToken, opaque;
    export declare const listen;
    export const EventBus = createOwnToken('EventBus', { useFactory: opaque });`,

  // It is the usual wrapper of a Lambda handler, and runs the hooks of its middleware for each request.
  '@middy/core': `
    declare const isOwn, opaque;
    export default (first, options) => {
      opaque(options, typeof first === 'object' && first);
      const [before, after] = [[], []];
      let base = first;
      const run = async (event, context) => {
        const request = { ...opaque(), event, context, earlyResponse: undefined };
        for (const hook of before) { const answer = await hook(request); if (isOwn(hook) && (answer ?? request.earlyResponse) !== undefined) return answer; }
        request.response = await base(event, context, opaque());
        for (const hook of after) await hook(request);
        return request.response;
      };
      const use = (given) => {
        for (const one of [given].flat()) { if (!isOwn(one)) continue; if (one.before) before.push(one.before); if (one.after) after.unshift(one.after); opaque(one.onError); }
        return run;
      };
      return Object.assign(run, {
        use, before: (hook) => use({ before: hook }), after: (hook) => use({ after: hook }), onError: (hook) => use({ onError: hook }),
        handler: (last) => ((base = last), run),
      });
    };`,

  'portwire/tsyringe': `import { container } from 'tsyringe'; export const getTsyringeContainer = () => container;`,

  tsyringe: `
    import { injectOptional } from 'portwire';
    declare const markInjectable, registerWithHost;
    export const container = {
      register: registerWithHost, registerInstance: registerWithHost, registerType: registerWithHost,
      registerSingleton: (key, type = key) => registerWithHost(key, type),
      resolve: (key) => { registerWithHost(undefined, key); return injectOptional(key); },
    };
    export const singleton = () => (type) => registerWithHost(markInjectable(type), type);
    export const scoped = singleton;
    export const injectable = () => markInjectable;
    export const inject = () => () => {};`,
};

const FOLDER = '/portwire-library/';

export const LANGUAGE_FILE = `${FOLDER}portwire/language.ts`;

export function isLanguage(file: string): boolean {
  return file === LANGUAGE_FILE;
}

export function libraryFile(specifier: string): string | undefined {
  return Object.hasOwn(LIBRARY, specifier) ? `${FOLDER}${specifier}.ts` : undefined;
}

export function libraryText(file: string): string | undefined {
  return isLibrary(file) ? LIBRARY[file.slice(FOLDER.length, -'.ts'.length)] : undefined;
}

export function isLibrary(file: string): boolean {
  return file.startsWith(FOLDER);
}
