// A code base in the usual style of Lambda applications, with nothing arranged for the checker's sake.

const handler = (body) => `import { registerProductionInfrastructure } from '@shop/infrastructure';\n${body}`;

export const monorepo = {
  'package.json': { portwire: { testOnly: ['**/fakes/**', '**/*.{test,fake}.ts'] } },
  'tsconfig.base.json': `{
    // Shared by all projects.
    "compilerOptions": { "baseUrl": ".", "anOptionOfALaterRelease": true, "paths": { "@shop/*": ["libs/*/src/index.ts"], }, },
  }`,
  'apps/api/package.json': { name: 'api' },
  'apps/api/tsconfig.json': {
    extends: '../../tsconfig.base.json',
    files: [],
    references: [{ path: './tsconfig.app.json' }],
  },
  'apps/api/tsconfig.app.json': { extends: './tsconfig.json', include: ['src'] },
  'apps/web/tsconfig.json': { files: [], references: [{ path: './tsconfig.app.json' }] },
  'apps/web/tsconfig.app.json': { extends: '../../tsconfig.base.json' },

  'libs/di/src/index.ts': `export * from 'portwire';\nexport { inject as resolve } from 'portwire';`,

  'libs/domain/tsconfig.json': { compilerOptions: { paths: { '~/*': ['./src/*'] } } },
  'libs/domain/src/index.ts': `export * from '~/ports';\nexport * as useCases from './use-cases.js';`,
  'libs/domain/src/ports.ts': `import { createInjectionToken } from '@shop/di';
    import { S3Client } from '@aws-sdk/client-s3';
    const fromEnv = (name: string) => createInjectionToken<string>(name, { useFactory() {
      if (!process.env[name]) throw new Error('Not set');
      return process.env[name];
    } });
    export const TableName = fromEnv('TABLE_NAME');
    export const S3 = createInjectionToken('S3', { useClass: S3Client });
    export interface Orders { all(): string[] }
    export const Orders = createInjectionToken<Orders>('Orders');
    export const Mailer = createInjectionToken('Mailer');
    export const Payments = createInjectionToken('Payments');
    export const Logger = createInjectionToken('Logger', { useValue: console });`,
  'libs/domain/src/use-cases.ts': `import { inject, resolve } from '@shop/di';
    import { Logger, Mailer, Orders, Payments, S3 } from './ports';
    abstract class UseCase { protected readonly logger = resolve(Logger); }
    export class ListOrders extends UseCase { private orders = inject(Orders); run() { return this.orders.all(); } }
    export class Archive extends UseCase { constructor(private s3 = inject(S3)) { super(); } }
    export class Notify extends UseCase { run() { return inject(Mailer); } }
    export class Refund extends UseCase {
      private readonly payments = inject(Payments);
    }`,

  'libs/infrastructure/src/index.ts': `export * from './adapters';\nexport * from './wiring';`,
  'libs/infrastructure/src/adapters/index.ts': `export * from './real';\nexport * from './fakes';`,
  'libs/infrastructure/src/adapters/real/index.ts': `import { inject } from '@shop/di';
    import { Logger, TableName } from '@shop/domain';
    import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
    export class DynamoOrders { private client = new DynamoDBClient({}); private table = inject(TableName); all() { return []; } }
    export class SesMailer { constructor(private logger: unknown) {} }
    export const createStripe = () => (amount: number) => inject(Logger).info(amount);`,
  'libs/infrastructure/src/adapters/fakes/index.ts': `import { createInjectionToken, inject } from '@shop/di';
    const Seed = createInjectionToken('Seed');
    export class FakeOrders { seed = inject(Seed); }
    export class FakePayments {}
    export const FakeOrdersToken = createInjectionToken('FakeOrders', { useClass: FakeOrders });`,
  'libs/infrastructure/src/wiring.ts': `import { inject, register } from '@shop/di';
    import { Logger, Mailer, Orders, Payments } from '@shop/domain';
    import { createStripe, DynamoOrders, FakeOrdersToken, SesMailer } from '.';
    export function registerProductionInfrastructure() {
      register(Orders, { useClass: DynamoOrders });
      register(Mailer, { useValue: new SesMailer(inject(Logger)) });
      register(Payments, { useFactory: createStripe });
    }
    export const registerTestInfrastructure = () => {
      register(Orders, { useFactory: () => inject(FakeOrdersToken) });
    };`,

  'apps/api/src/handlers/archive.ts': `import { useCases } from '@shop/domain';\nimport '@shop/infrastructure';\nconst archive = new useCases.Archive();\nexport const handler = () => archive;`,
  'apps/api/src/handlers/dispatch.ts': handler(`import middy from '@middy/core';
    import { useCases } from '@shop/domain';
    const table = { notify: useCases.Notify, refund: useCases.Refund };
    registerProductionInfrastructure();
    export const handler = middy(async ({ kind }) => new table[kind]().run());`),
  ...Object.fromEntries(
    Array.from({ length: 24 }, (_, i) => [
      `apps/api/src/handlers/list-${i}.ts`,
      handler(`import { useCases } from '@shop/domain';
        registerProductionInfrastructure();
        const list = new useCases.ListOrders();
        export async function handler() { return list.run(); }`),
    ]),
  ),
  'apps/web/src/main.tsx': handler(`import { createRoot } from 'react-dom/client';
    import { useInject } from 'portwire/react';
    import { Orders } from '@shop/domain';
    import './style.css';
    const List = () => <ul>{useInject(Orders).all()}</ul>;
    registerProductionInfrastructure();
    createRoot(document.body).render(<main><List /></main>);`),
};
