// A provider may have fields of its own, as a row of a table does, but none that was meant to be an option.
import { invalidProvider } from './messages.js';

/** Each field of a provider, with the type of its value where it has just one. */
const FIELDS: Readonly<Record<string, string>> = {
  useValue: '',
  useClass: 'function',
  useFactory: 'function',
  useAsyncFactory: 'function',
  useExisting: '',
  fromScope: '',
  lifetime: '',
  scope: 'string',
  eager: 'boolean',
  deps: 'array',
  onStart: 'function',
  onStop: 'function',
};

export function assertNoMisspelling(name: string, field: string, provider: Readonly<Record<string, unknown>>): void {
  const meant = fieldMeant(field, provider);
  if (meant) throw invalidProvider(name, `it has ${field}`, `Write ${meant}, or rename the field.`);
}

/** The field that differs in no more than case, a final "ed" and one letter, if the value would fit it too. */
function fieldMeant(given: string, provider: Readonly<Record<string, unknown>>): string | undefined {
  // Other containers have these names. To pass over one would share what was meant for one request.
  if (/^(lifecycle|scoped|transient)$/.test(given)) return 'lifetime';
  if (given === 'useToken') return 'useExisting';
  const variants = variantsOf(given.replace(/ed$/, ''));
  return Object.keys(FIELDS).find((field) => {
    if (!variantsOf(field).some((variant) => variants.includes(variant))) return false;
    const type = Array.isArray(provider[given]) ? 'array' : typeof provider[given];
    return !FIELDS[field] || FIELDS[field] === type || given.toLowerCase() === field.toLowerCase();
  });
}

/** The name in lower case, and each form of that with one letter left out. */
function variantsOf(name: string): string[] {
  const plain = name.toLowerCase();
  return Array.from({ length: plain.length + 1 }, (_, i) => plain.slice(0, i) + plain.slice(i + 1));
}
