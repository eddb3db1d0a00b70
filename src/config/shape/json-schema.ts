// For arktype, and any other library that has Standard JSON Schema.
import { ANY, list, oneOf, optional, record, type Shape, union } from './shape.js';

export type JsonSchema = boolean | Keywords;

interface Keywords {
  readonly type?: string | string[];
  readonly const?: unknown;
  readonly enum?: unknown[];
  readonly not?: JsonSchema;
  readonly anyOf?: JsonSchema[];
  readonly oneOf?: JsonSchema[];
  readonly allOf?: JsonSchema[];
  readonly $ref?: string;
  readonly $defs?: Record<string, JsonSchema>;
  readonly properties?: Record<string, JsonSchema>;
  readonly required?: string[];
  readonly propertyNames?: JsonSchema;
  readonly additionalProperties?: JsonSchema;
  readonly patternProperties?: Record<string, JsonSchema>;
  readonly prefixItems?: JsonSchema[];
  readonly items?: JsonSchema;
  readonly pattern?: string;
  readonly format?: string;
  readonly minLength?: number;
  readonly maxLength?: number;
}

export function readJsonSchema(root: Keywords): Shape {
  function read(schema: JsonSchema | undefined = true): Shape {
    if (typeof schema === 'boolean') return schema ? ANY : union([]);
    if (schema.not) return union([]);
    if (schema.$ref) return read(schema.$ref === '#' ? root : root.$defs?.[schema.$ref.replace('#/$defs/', '')]);
    if ('const' in schema) return oneOf([schema.const]);
    if (schema.enum) return oneOf(schema.enum);
    const members = schema.anyOf ?? schema.oneOf;
    if (members) return union(members.map(read));
    if (schema.type) return union([schema.type].flat().map((type) => readType(type, schema)));
    return schema.allOf ? { kind: 'intersection', members: schema.allOf.map(read) } : ANY;
  }

  function readType(type: string, schema: Keywords): Shape {
    if (type === 'object') return readObject(schema);
    if (type === 'array') return list(schema.prefixItems ?? [], schema.items, read);
    if (type === 'string') return { kind: 'text', accepts: (text) => acceptsText(schema, text) };
    if (type === 'null') return oneOf([null]);
    return { kind: type === 'boolean' ? type : 'number' };
  }

  function readObject({ properties = {}, required, propertyNames, ...others }: Keywords): Shape {
    const [patterned] = Object.values(others.patternProperties ?? {});
    const { fields: listed, rest } = record(read(propertyNames), () => read(patterned ?? others.additionalProperties));
    const fields = new Map(listed);
    for (const [key, field] of Object.entries(properties))
      fields.set(key, () => (required?.includes(key) ? read(field) : optional(read(field))));
    return { kind: 'section', fields, rest };
  }

  return read(root);
}

/** It is asked only of text that is JSON too, which is no URL, date or other format. */
function acceptsText({ pattern = '', format, minLength = 0, maxLength = Infinity }: Keywords, text: string): boolean {
  return !format && text.length >= minLength && text.length <= maxLength && new RegExp(pattern).test(text);
}
