import { type JoiDescription, readJoi } from './joi.js';
import { readJsonSchema } from './json-schema.js';
import { ANY, pipe, type Shape } from './shape.js';
import { readValibot, type Valibot } from './valibot.js';
import { readZod3, type Zod3 } from './zod3.js';
import { readZod4, type Zod4 } from './zod4.js';

interface Standard {
  readonly vendor?: string;
  readonly jsonSchema?: Record<
    'input' | 'output',
    (options: { target: string; libraryOptions: object | undefined }) => object
  >;
}

/** arktype throws on what JSON Schema cannot say, unless it is told what to write. No variable is a Date or a bigint. */
const ARKTYPE = {
  fallback: ({ code, base }: { code: string; base: object }) =>
    /^(domain|proto|unit|date)$/.test(code) ? { not: {} } : base,
};

/** The shape that a schema declares, or `ANY` if its library has no way to tell. */
export function declaredShape(schema: { readonly '~standard': object }): Shape {
  const { vendor, jsonSchema } = schema['~standard'] as Standard;
  const given: object = schema;
  if ('_zod' in given) return readZod4(given as Zod4);
  if (vendor === 'zod' && '_def' in given) return readZod3(given as Zod3);
  if (vendor === 'valibot' && 'kind' in given) return readValibot(given as Valibot);
  if (vendor === 'joi' && 'describe' in given) return readJoi((given as { describe(): JoiDescription }).describe());
  try {
    const libraryOptions = vendor === 'arktype' ? ARKTYPE : undefined;
    const options = { target: 'draft-2020-12', libraryOptions };
    // arktype passes on the keys that it does not declare, to what a pipe leads to.
    const output = (): Shape => (jsonSchema && libraryOptions ? readJsonSchema(jsonSchema.output(options)) : ANY);
    if (jsonSchema) return pipe(readJsonSchema(jsonSchema.input(options)), output);
    // arktype before 2.1.28.
    if (libraryOptions)
      return readJsonSchema((given as { in: { toJsonSchema(options: object): object } }).in.toJsonSchema(ARKTYPE));
  } catch {
    // The standard lets a library refuse a schema that it cannot convert.
  }
  return ANY;
}
