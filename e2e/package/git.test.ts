import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { folder, output, ROOT } from '../support';
import { projectWith } from './support';
import { testUses } from './uses';

// npm clones the repository, installs its tools, and builds it there.
let cwd;
beforeAll(async () => {
  const repository = folder();
  const files = (await output('git', ['ls-files', '--cached', '--others', '--exclude-standard'])).split('\n');
  for (const file of files.filter((name) => existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(repository, file));
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Test']])
    await output('git', args, { cwd: repository });
  cwd = await projectWith(`git+${pathToFileURL(repository)}`);
}, 900_000);

testUses(() => cwd);
