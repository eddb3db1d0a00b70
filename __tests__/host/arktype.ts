// arktype is only an ES module, which Jest cannot require. So the tests get it bundled as CommonJS.

import { buildSync } from 'esbuild';

const stdin = { contents: `export { type } from 'arktype';`, resolveDir: __dirname };
const [bundle] = buildSync({ stdin, bundle: true, format: 'cjs', write: false }).outputFiles;
const loaded: any = {};
new Function('module', bundle.text)(loaded);

export const { type } = loaded.exports;
