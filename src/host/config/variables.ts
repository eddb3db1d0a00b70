import { MAX_DEPTH, type Setting, tooDeep } from './tree.js';
import { words } from './words.js';

interface Branch extends Setting {
  readonly children: Map<string, Setting>;
}

/** Makes a tree of variables: `APP_DB__MAX_CONNECTIONS` under the prefix `APP_` is `db.maxConnections`. */
export function variablesToTree(
  variables: Readonly<Record<string, string | undefined>>,
  where: string,
  given = '',
): Setting {
  const prefix = given === '' || given.endsWith('_') ? given : `${given}_`;
  const root: Branch = { source: where, loose: false, children: new Map() };
  // Upper case sorts first and so comes last: HTTP_PROXY beats http_proxy in any environment.
  for (const name of Object.keys(variables).sort().reverse()) {
    const value = variables[name];
    if (!value || !name.startsWith(prefix)) continue;
    const source = `${name} in ${where}`;
    const rest = name.slice(prefix.length).replace(/^_+/, prefix ? '' : '$&');
    const parts = rest.split('__');
    if (parts.length > MAX_DEPTH) throw tooDeep(`A variable in ${where}`);
    const keys = (parts.includes('') ? [rest] : parts).map(camelCase);

    let branch = root;
    for (const key of keys.slice(0, -1)) {
      if (!branch.children.get(key)?.children)
        branch.children.set(key, { source: where, loose: true, children: new Map() });
      branch = branch.children.get(key) as Branch;
    }
    // Of DB and DB__HOST, the nested one counts.
    const key = String(keys.at(-1));
    if (!branch.children.get(key)?.children) branch.children.set(key, { source, loose: true, value });
  }
  return root;
}

function camelCase(name: string): string {
  return words(name).replace(/(?<=[a-z\d])_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}
