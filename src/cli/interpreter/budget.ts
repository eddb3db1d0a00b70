// The bounds that keep the work in proportion to the source.
import type { ts } from 'ts-morph';

/** Each function and loop may be read again until this many characters are spent on it, and three times at least. */
const ALLOWANCE = 5000;
/** All allowances together, for start-up and again for the rest. After that, what handles no keys is read once and then summarized. */
const ALL_ALLOWANCES = 250_000;
/** Characters for all further readings, which only code that handles keys gets: this many, and some for each of the source. */
const FUEL = 500_000;
const FUEL_PER_CHARACTER = 20;
/** Nested expressions, statements and calls. The stack holds about twice as many. */
const MAX_DEPTH = 700;

export class Budget {
  /** Code that has registered something or made a key. Each run of it has an effect of its own. */
  readonly significant = new Set<ts.Node>();
  /** Code that has used a class as a key, and so may be given one. */
  readonly withClassKeys = new Set<ts.Node>();
  /** How often each function is being run at this moment. It has all that have been run. */
  readonly active = new Map<ts.Node, number>();
  hasSummarized = false;
  depth = 0;
  private allowances = ALL_ALLOWANCES;
  private fuel: number;
  private readonly spent = new Map<ts.Node, number>();

  constructor(characters: number) {
    this.fuel = FUEL + FUEL_PER_CHARACTER * characters;
  }

  get isTooDeep(): boolean {
    return this.depth > MAX_DEPTH;
  }

  /** A call stops well before the limit, so that its body never meets it. */
  get hasRoomForCall(): boolean {
    return this.depth < MAX_DEPTH - 200;
  }

  get isFrugal(): boolean {
    return this.allowances <= 0;
  }

  endStartUp(): void {
    this.allowances = ALL_ALLOWANCES;
  }

  /** Takes one more reading of the code from its own allowance. */
  allows(node: ts.Node, size: number, least = 3): boolean {
    const runs = this.spent.get(node) ?? 0;
    this.spent.set(node, runs + 1);
    return !runs || ((runs < least || runs * size < ALLOWANCE) && (this.allowances -= size + 50) > 0);
  }

  /** Takes work from the fuel that all share. */
  affords(size: number): boolean {
    return (this.fuel -= size + 50) > 0;
  }
}
