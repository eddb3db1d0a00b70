// The fields that a line gets from its scope. Work may outlive its scope, so they are also noted as that closes.
import { hasScope, PortwireError } from 'portwire';
import { NOTE_AT_CLOSE, type NoteAtClose } from '../interop/scope-note.js';

/** @internal */
export function scopeFields(fields: () => object): { read(): object; end(): void } {
  /** It gives nothing if this scope, a job's perhaps, does not have what the fields are made of. */
  const current = (): object | undefined => {
    try {
      return { ...fields() };
    } catch (error) {
      if (error instanceof PortwireError) return undefined;
      throw error;
    }
  };
  const notes = (Reflect.get(hasScope, NOTE_AT_CLOSE) as NoteAtClose)(current);
  // A copy, since pino writes the line's own fields into it.
  return { read: () => (hasScope() ? current() : undefined) ?? { ...notes.recall() }, end: notes.end };
}
