import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { folder, ROOT } from '../__tests__/support';

export * from '../__tests__/support';

/** A file in the node_modules of the project, or else in that of this folder. */
export const installed = (path) =>
  [ROOT, __dirname].map((base) => join(base, 'node_modules', path)).find((file) => existsSync(file));

export const bin = (name) => installed(`.bin/${name}`);

/** A temporary folder from which portwire, as it was built, and all the packages of the tests can be imported. */
export function folderWithPackages() {
  const outer = folder();
  const project = join(outer, 'e2e/project');
  mkdirSync(project, { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(outer, 'node_modules'));
  symlinkSync(join(__dirname, 'node_modules'), join(outer, 'e2e/node_modules'));
  return project;
}

export function exec(
  command,
  args,
  { env = {}, ...options }: any = {},
): Promise<{ code: any; stdout: string; stderr: string }> {
  return new Promise((resolve) => {
    const settings = { cwd: ROOT, maxBuffer: 1e8, env: { ...process.env, FORCE_COLOR: undefined, ...env }, ...options };
    execFile(command, args, settings, (error, stdout, stderr) => {
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout: String(stdout), stderr: String(stderr) });
    });
  });
}

/** The output of a command that must succeed. */
export async function output(command, args, options?) {
  const { code, stdout, stderr } = await exec(command, args, options);
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${code}:\n${stdout}\n${stderr}`);
  return stdout.trim();
}

/** Runs an ES module against the built package, in a process of its own. */
export const script = (code, options?) =>
  output(process.execPath, ['--expose-gc', '--input-type=module', '-e', code], { cwd: __dirname, ...options });
