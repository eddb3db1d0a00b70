import { PortwireError } from 'portwire';
import type { ConfigSource, Layer } from './sources.js';
import { invalidConfig, isPlainObject } from './tree.js';
import { mixedToTree } from './variables.js';

/**
 * Returns a source for `configModule` with the settings that `read` returns, such as those of a secrets manager.
 * `start()` calls and awaits `read`, so no setting can be read before that. Errors call the source `name`. A key in
 * capitals, such as `DB__PASSWORD`, is read like an environment variable, unless its value is an object.
 *
 * If `read` throws or returns no plain object, the start rejects with `INVALID_CONFIG`. `Config.reload()` does not call
 * an async `read` again.
 *
 * @example
 * ```ts
 * const vault = fromFunction('the vault', async () => ({ db: { password: await fetchSecret('db') } }));
 * await start({ modules: [configModule({ sources: [fromEnv(), vault] })] });
 * inject(Config).get('db.password');
 * ```
 */
export function fromFunction(name: string, read: () => object | PromiseLike<object>): ConfigSource {
  if (typeof name !== 'string' || typeof read !== 'function')
    throw invalidConfig('fromFunction takes a name and a function.', "Write fromFunction('the vault', () => ...).");
  const call = (): unknown => {
    try {
      return read();
    } catch (error) {
      throw failed(name, error);
    }
  };
  const readNow = (): Layer => toLayer(call(), name);
  return {
    name,
    read: readNow,
    async load() {
      const answer = call();
      const settings = await Promise.resolve(answer).catch((error: unknown) => Promise.reject(failed(name, error)));
      const first = toLayer(settings, name);
      // reload() cannot wait, so what was awaited stands.
      if (settings !== answer) return { name, read: () => first };
      const unread = [first];
      return { name, read: () => unread.pop() ?? readNow() };
    },
  };
}

function toLayer(settings: unknown, name: string): Layer {
  if (!isPlainObject(settings))
    throw invalidConfig(`The function of ${name} gave no plain object.`, 'Return the settings as { key: value }.');
  return mixedToTree(settings, name, (key) => /^[A-Z][A-Z\d_]*$/.test(key));
}

function failed(name: string, cause: unknown): Error {
  const { name: kind, message } = Object(cause) as Partial<Error>;
  // What a parser throws quotes the text that it was given.
  if (/SyntaxError|YAML/.test(String(kind)))
    return invalidConfig(`The function of ${name} could not parse its settings (${String(kind)}).`, 'Correct them.');
  return new PortwireError('INVALID_CONFIG', `The function of ${name} failed: ${message ?? String(cause)}`, { cause });
}
