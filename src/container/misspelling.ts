/** The name in lower case, and each form of that with one letter left out. */
function variantsOf(name: string): string[] {
  const plain = name.toLowerCase();
  return Array.from({ length: plain.length + 1 }, (_, i) => plain.slice(0, i) + plain.slice(i + 1));
}

/** Whether two names differ in no more than case, and one letter that is added, lost, changed or moved. */
export function isMisspelling(given: string, known: string): boolean {
  const variants = variantsOf(known);
  return variantsOf(given).some((variant) => variants.includes(variant));
}
