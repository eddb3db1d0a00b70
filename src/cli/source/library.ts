// portwire as the checker sees it. A declared name is an operation that wiring/operations.ts knows. The rest is
// written in terms of those, and says only what the real code does to the wiring.

const requestScope = `
  declare const createOwnToken, opaque;
  export const CurrentRequest = createOwnToken('CurrentRequest', { useFactory: opaque, lifetime: 'scoped' });`;

const LIBRARY: Readonly<Partial<Record<string, string>>> = {
  portwire: `
    export declare const createInjectionToken, createMultiToken, register, contribute, registerInScope, decorate, reset,
      inject, injectOptional, injectLazy, injectAsync, isRegistered, defineModule, defineCompositionRoot, start, share;
    export const Token = createInjectionToken;
    export const runInScope = (fn) => fn();
    export const createScope = () => ({ run: runInScope });
    export const bindScope = (fn) => fn;`,

  'portwire/testing': `
    import { register, reset } from 'portwire';
    export declare const override;
    declare const opaque;
    export const isolate = (fn) => { reset(); return fn(); };
    export const stubMissing = (make) => register(opaque, { useFactory: make });`,

  'portwire/express': requestScope,
  'portwire/fastify': requestScope,
  'portwire/hono': requestScope,

  'portwire/lambda': `
    declare const createOwnToken, opaque;
    export const LambdaEvent = createOwnToken('LambdaEvent', { useFactory: opaque, lifetime: 'scoped' });
    export const LambdaContext = createOwnToken('LambdaContext', { useFactory: opaque, lifetime: 'scoped' });
    export const createHandler = (root, profile, handler) => { root.start(profile); return handler; };`,

  'portwire/next': `
    declare const route;
    export const requestScope = (root, profile) => { root.start(profile); return route; };`,

  'portwire/react': `export { inject as useInject } from 'portwire';`,

  'portwire/node': `declare const opaque; export const discoverModules = () => opaque();`,

  'portwire/config': `
    import { createInjectionToken, defineModule, register } from 'portwire';
    declare const createOwnToken, opaque;
    export const Config = createOwnToken('Config', { useFactory: opaque });
    export const createConfigToken = (name) => createInjectionToken(name, { useFactory: opaque, deps: [Config] });
    export const configModule = () => defineModule({ name: 'portwire/config', requires: [Config], register() { register(Config, { useFactory: opaque }); } });`,

  'portwire/logging': `
    import { defineModule, injectLazy } from 'portwire';
    import { Config } from 'portwire/config';
    declare const opaque;
    export const loggingModule = (options) => defineModule({ name: 'portwire/logging', register() { opaque(options); } });
    export const injectLogger = () => { injectLazy(Config); return opaque(); };`,

  'portwire/events': `
    declare const createOwnToken, opaque;
    export declare const listen;
    export const EventBus = createOwnToken('EventBus', { useFactory: opaque });`,

  'portwire/tsyringe': `import { container } from 'tsyringe'; export const getTsyringeContainer = () => container;`,

  tsyringe: `
    import { injectOptional } from 'portwire';
    declare const registerWithHost;
    export const container = {
      register: registerWithHost, registerInstance: registerWithHost, registerType: registerWithHost,
      registerSingleton: (key, type = key) => registerWithHost(key, type),
      resolve: (key) => { registerWithHost(undefined, key); return injectOptional(key); },
    };
    export const singleton = () => (type) => registerWithHost(type, type);
    export const scoped = singleton;
    export const injectable = () => () => {};
    export const inject = (key) => key;`,
};

const FOLDER = '/portwire-library/';

export function libraryFile(specifier: string): string | undefined {
  return Object.hasOwn(LIBRARY, specifier) ? `${FOLDER}${specifier}.ts` : undefined;
}

export function libraryText(file: string): string | undefined {
  return isLibrary(file) ? LIBRARY[file.slice(FOLDER.length, -'.ts'.length)] : undefined;
}

export function isLibrary(file: string): boolean {
  return file.startsWith(FOLDER);
}
