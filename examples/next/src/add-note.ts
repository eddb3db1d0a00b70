import { inject, share } from 'portwire';
import { NoteStore } from './ports';

export class EmptyNote extends Error {}
share(EmptyNote, 'EmptyNote');

export class AddNote {
  private readonly store = inject(NoteStore);

  async run(text: string): Promise<void> {
    if (!text.trim()) throw new EmptyNote('A note needs some text.');
    await this.store.add(text.trim());
  }
}
share(AddNote, 'AddNote');
