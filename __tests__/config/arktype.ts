// arktype is only an ES module, which Jest cannot require. Node can, from outside Jest's sandbox.
import { runInThisContext } from 'node:vm';

const { createRequire } = runInThisContext('process').getBuiltinModule('node:module');

export const { type } = createRequire(__filename)('arktype');
