import { inject, reset } from 'portwire';
import { HttpServer } from './adapters/http';
import { CompositionRoot } from './CompositionRoot';

test('recipes can be added and read over HTTP, and a bad one gets a 400 that names the field', async () => {
  reset();
  await using _app = await CompositionRoot.start('test');
  const url = `${inject(HttpServer).url}/recipes`;
  const post = (body: string) => fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body });

  const added = await post('{"title":"Toast","ingredients":["bread"]}');
  const toast = (await added.json()) as { id: string };
  expect(added.status).toBe(201);
  expect(await (await fetch(`${url}/${toast.id}`)).json()).toEqual(toast);
  expect(await (await fetch(url)).json()).toEqual([toast]);
  expect((await fetch(`${url}/unknown`)).status).toBe(404);

  for (const [body, field] of [
    ['{"ingredients":["bread"]}', 'title'],
    ['{"title":"Toast","ingredients":["bread",7]}', 'ingredients.1'],
    ['{"title":"To\\u0000ast","ingredients":["bread"]}', 'title'],
    ['{"title":', 'body'],
  ]) {
    const response = await post(body);
    expect(response.status).toBe(400);
    expect(await response.json()).toMatchObject({ field });
  }
});
