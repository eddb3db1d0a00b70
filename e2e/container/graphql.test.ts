import { script } from '../support';

test('an error in a GraphQL resolver reaches the client with its message', async () => {
  const printed = await script(`
    import { buildSchema, graphql } from 'graphql';
    import { createInjectionToken, inject } from 'portwire';
    const rootValue = { greeting: () => inject(createInjectionToken('Mailer')) };
    console.log(JSON.stringify(await graphql({ schema: buildSchema('type Query { greeting: String }'), source: '{ greeting }', rootValue })));
  `);
  expect(JSON.parse(printed).errors).toEqual([
    {
      name: 'PortwireError',
      code: 'MISSING_PROVIDER',
      path: ['Mailer'],
      message: expect.stringContaining('No provider for Mailer.'),
    },
  ]);
});
