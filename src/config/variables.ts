import { merge } from './merge.js';
import { isPlainObject, MAX_DEPTH, type Setting, tooDeep, toTree } from './tree.js';
import { camelCase, withNumbersParted, withSeparator } from './words.js';

interface Branch extends Setting {
  readonly children: Map<string, Setting>;
  /** The children that are branches, by what makes two names the same. */
  readonly branches: Map<string, Branch>;
}

/** Set without anyone's asking, and in one word where an application's own key would have two. */
const SYSTEM_VARIABLE = /^(_.*|HOSTNAME|USERNAME|LOGNAME|TMPDIR|APPDATA|USERPROFILE|USERDOMAIN|COMPUTERNAME|HOMEPATH)$/;

/** Makes a tree of variables: `APP_DB__MAX_CONNECTIONS` under the prefix `APP_` is `db.maxConnections`. */
export function variablesToTree(
  variables: Readonly<Record<string, unknown>>,
  where: string,
  { prefix: given = '', nesting = /__/ }: { readonly prefix?: string | undefined; readonly nesting?: RegExp } = {},
): Setting {
  const prefix = withSeparator(given);
  const root: Branch = { source: where, loose: false, children: new Map(), branches: new Map() };
  const underBranches: { parent: Branch; key: string; leaf: Setting }[] = [];
  // Upper case sorts first and so comes last: HTTP_PROXY beats http_proxy in any environment.
  for (const name of Object.keys(variables).sort().reverse()) {
    const value = variables[name];
    if ((value ?? '') === '' || !name.startsWith(prefix)) continue;
    const rest = name.slice(prefix.length).replace(/^_+/, prefix ? '' : '$&');
    const split = rest.split(nesting);
    if (split.length > MAX_DEPTH) throw tooDeep(`A variable in ${where}`);
    const parts = split.includes('') ? [rest] : split;

    let branch = root;
    for (const [depth, part] of parts.entries()) {
      const key = camelCase(part);
      const isLast = depth === parts.length - 1;
      const variable = isLast ? name : prefix + parts.slice(0, depth + 1).join('__');
      const isSystem = !prefix && depth === 0 && SYSTEM_VARIABLE.test(isLast ? name : `${part}__`);
      const common = { loose: true, variable, isSystem };
      if (!isLast) {
        branch = branchIn(branch, key, { ...common, source: where, isPath: true });
        continue;
      }
      const leaf = { ...toTree(value, `${name} in ${where}`), ...common };
      if (branch.children.get(key)?.children) underBranches.push({ parent: branch, key, leaf });
      else branch.children.set(key, leaf);
    }
  }
  // Of DB and DB__HOST, the nested one is laid over the other.
  for (const { parent, key, leaf } of underBranches)
    parent.children.set(key, merge(leaf, parent.children.get(key) ?? leaf));
  return root;
}

/** Makes a tree of an object that mixes sections with variables, whose names `isVariable` knows. */
export function mixedToTree(
  settings: object,
  where: string,
  isVariable: (name: string) => boolean,
  prefix?: string,
): Setting {
  const written: [string, unknown][] = [];
  const variables: [string, unknown][] = [];
  for (const entry of Object.entries(settings))
    (isVariable(entry[0]) && !isPlainObject(entry[1]) ? variables : written).push(entry);
  return merge(
    toTree(Object.fromEntries(written), where),
    variablesToTree(Object.fromEntries(variables), where, { prefix }),
  );
}

/** OAUTH__ID and O_AUTH__SECRET are of one section. */
function branchIn(parent: Branch, key: string, fields: Setting): Branch {
  const identity = fields.isSystem ? key : withNumbersParted(key);
  let branch = parent.branches.get(identity);
  if (!branch) {
    branch = { ...fields, children: new Map(), branches: new Map() };
    parent.branches.set(identity, branch);
    parent.children.set(key, branch);
  }
  return branch;
}
