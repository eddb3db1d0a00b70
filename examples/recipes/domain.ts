import { z } from 'zod';

// PostgreSQL cannot store a NUL, so the domain has none.
const text = z
  .string()
  .trim()
  .min(1)
  .max(200)
  .regex(/^[^\0]*$/, 'Must not contain NUL');
const draft = z.object({ title: text, ingredients: z.array(text).min(1).max(100) });

export type Draft = z.infer<typeof draft>;
export interface Recipe extends Draft {
  id: string;
}

export class InvalidInput extends Error {
  constructor(
    readonly field: string,
    problem: string,
  ) {
    super(`${field}: ${problem}`);
  }
}

/** `place` is the draft's index, if it is one of a list. */
export function parseDraft(input: unknown, ...place: number[]): Draft {
  const { data, error } = draft.safeParse(input);
  if (data) return data;
  const [{ path, message }] = error.issues;
  throw new InvalidInput([...place, ...path].join('.') || 'body', message);
}
