import { join } from 'node:path';
import { checkWith } from '../../__tests__/cli/support';
import { exec, ROOT } from '../support';

export const MAIN = join(ROOT, 'dist/cli/main.js');
export const portwire = (cwd, args, env = {}) => exec(process.execPath, [MAIN, ...args], { cwd, env });
export const check = checkWith(portwire);
