import { folderWithPackages, write } from '../support';
import { resultWith } from './support';

test('each file of a folder is a service, which may inject another and have options', async () => {
  const services = folderWithPackages();
  write(services, {
    'store/db.mjs': `export default class Db { state = 'new'; } export const options = { onStart: (db) => (db.state = 'open') };`,
    'orders.mjs': `import { inject } from 'portwire'; import Db from './store/db.mjs'; export default class Orders { db = inject(Db); }`,
    'orders.test.mjs': 'throw new Error();',
  });
  const program = `import { inject, start } from 'portwire'; import { registerFolder } from './services';
    const folder = ${JSON.stringify(services)};
    await registerFolder(folder); await start();
    console.log(JSON.stringify(inject((await import(folder + '/orders.mjs')).default)));`;
  expect(await resultWith('loading.md', program)).toEqual({ db: { state: 'open' } });
});
