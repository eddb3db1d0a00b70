import { createInjectionToken, share } from 'portwire';

export interface NoteStore {
  add(text: string): Promise<void>;
  /** Oldest first. */
  list(): Promise<string[]>;
}
/** A page injects it, so it is shared. */
export const NoteStore = share(createInjectionToken<NoteStore>('NoteStore'));

export const RequestId = share(
  createInjectionToken<string>('RequestId', { useFactory: () => crypto.randomUUID(), lifetime: 'scoped' }),
);
