import { createConfigToken } from 'portwire/config';
import { z } from 'zod';

export const HttpSettings = createConfigToken(
  'HttpSettings',
  z.object({ port: z.coerce.number().int().min(0).max(65535).default(3000) }),
);

export const DatabaseSettings = createConfigToken(
  'DatabaseSettings',
  z.object({ databaseUrl: z.url({ protocol: /^postgres(ql)?$/ }).optional(), dataDir: z.string().default('.data') }),
);
