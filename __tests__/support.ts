import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createInjectionToken, inject, register } from 'portwire';

export const ROOT = join(__dirname, '..');

export const token = (name, provider?) => createInjectionToken<any>(name, provider);

/** A new token, registered with this provider. */
export function service(name, provider) {
  const key = token(name);
  register(key, provider);
  return key;
}

/** A new service whose factory injects `key`. */
export const needing = (name, key, options = {}) => service(name, { useFactory: () => inject(key), ...options });

/** What a function throws. */
export function thrown(fn) {
  try {
    fn();
  } catch (error) {
    return error;
  }
  throw new Error('It did not throw.');
}

/** What a promise rejects with. */
export function rejection(promise) {
  return promise.then(
    () => Promise.reject(new Error('It did not reject.')),
    (error) => error,
  );
}

export const fail = (error) => () => {
  throw error;
};
export const sleep = (ms = 0) => new Promise<void>((resolve) => setTimeout(resolve, ms));
export const never = () => new Promise<never>(() => undefined);

/** A promise that the test settles. */
export function gate(): any {
  let ends;
  const promise = new Promise((open, fail) => (ends = { open, fail }));
  return Object.assign(promise, ends);
}

export async function until(condition) {
  for (const deadline = Date.now() + 20_000; !(await condition()); await sleep(5)) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${condition}`);
  }
}

/** An object that notes its disposal in `log`. */
export const disposable = (log, name) => ({ name, [Symbol.dispose]: () => log.push(name) });

/** A mock that answers every property, `then` included, and never calls back. */
export function anything() {
  const mock = new Proxy(() => undefined, { get: () => mock, apply: () => mock });
  return mock;
}

/** Collects garbage until these WeakRefs are empty, but three times at most. */
export async function collect(...references) {
  setFlagsFromString('--expose-gc');
  for (let i = 0; i < 3; i++) {
    await sleep();
    runInNewContext('gc')();
    if (references.length && references.every((reference) => !reference.deref())) return;
  }
}

const folders = [];
afterAll(() => {
  for (const path of folders) rmSync(path, { recursive: true, force: true });
});

/** A temporary folder with these files. An object is written as JSON. */
export function folder(files = {}) {
  const path = realpathSync(mkdtempSync(join(tmpdir(), 'portwire-')));
  folders.push(path);
  write(path, files);
  return path;
}

export function write(path, files) {
  for (const [name, content] of Object.entries<any>(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(
      join(path, name),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
  }
}
