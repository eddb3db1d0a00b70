// The one application of a Next.js process. The root's file is evaluated once for each bundle, and under `next dev` again
// after an edit. Each evaluation offers its root, and the first one serves until the source has changed.
import { type CompositionRoot, inject, PortwireError } from 'portwire';
import { outsideRequest } from './internals.js';
import { lastEdit } from './last-edit.js';

/** @internal */
export interface Offer {
  readonly root: CompositionRoot<string>;
  readonly profile: string | undefined;
  readonly timeout: number | undefined;
}

/** Under `next dev`: which bundle made an offer, when, and when the source had last changed by then. */
interface Origin {
  readonly bundle: string | undefined;
  readonly time: number;
  readonly edit: number;
}

/** How long after an edit a bundler may still be serving the code from before it. */
const COMPILE_TIME = 15_000;
const COPY = Symbol.for('portwire.next');

let chosen: { offer: Offer; origin: Origin | undefined } | undefined;
let launch: { offer: Offer; started: Promise<unknown> } | undefined;

/** @internal `stack` leads from `requestScope` to the file that called it. */
export function offerRoot(offer: Offer, stack: string | undefined): void {
  assertOneCopy();
  const bundle = stack?.split('\n')[2]?.replace(/:\d+:\d+\)?$/, '');
  const origin = process.env.NODE_ENV === 'development' ? { bundle, time: Date.now(), edit: lastEdit() } : undefined;
  if (!chosen || (origin && chosen.origin && isNewer(origin, chosen.origin))) chosen = { offer, origin };
  else if (offer.profile !== chosen.offer.profile && !origin) {
    throw new PortwireError(
      'INVALID_COMPOSITION',
      `requestScope() was called for the profiles ${String(chosen.offer.profile)} and ${String(offer.profile)}, but a process has one application.\n` +
        'Call it in one file, and import its result from there.',
    );
  }
}

function isNewer(origin: Origin, than: Origin): boolean {
  if (origin.edit !== than.edit) return true;
  // A file may have been saved while the bundler was at work. Then it evaluates the same bundle once more.
  const mayBeStale = than.edit > performance.timeOrigin && than.time - than.edit < COMPILE_TIME;
  return mayBeStale && origin.bundle === than.bundle;
}

function assertOneCopy(): void {
  if (((globalThis as Record<symbol, unknown>)[COPY] ??= inject) === inject) return;
  throw new PortwireError(
    'INVALID_COMPOSITION',
    'Each bundle of this Next.js application has its own copy of portwire.\n' +
      "Add env: { PORTWIRE_SHARED: '1' } to next.config, and import the root from server code of the App Router alone.",
  );
}

/** @internal Starts the chosen root unless that has been done, and calls `use` while it is the one that runs. */
export async function whenStarted<R>(use: () => R): Promise<R> {
  for (;;) {
    const { offer } = chosen as { offer: Offer };
    if (launch?.offer !== offer) launch = { offer, started: outsideRequest(() => start(offer)) };
    const awaited = launch;
    try {
      await awaited.started;
      if (launch === awaited) return use();
    } catch (error) {
      // A newer root may have interrupted this start.
      if (chosen?.offer === offer) throw error;
    }
  }
}

/** After a failure, the next request tries again. */
async function start(offer: Offer): Promise<void> {
  try {
    await offer.root.start(offer.profile as string, { timeout: offer.timeout, replace: 'portwire/next' });
  } catch (error) {
    if (launch?.offer === offer) launch = undefined;
    throw error;
  }
}
