import { inject } from 'portwire';
import type { ReactNode } from 'react';
import { NoteStore, RequestId } from '@/ports';
import { withApp } from '@/root';
import { addNote } from './actions';

export default withApp(async function Page() {
  const notes = await inject(NoteStore).list();
  return (
    <main>
      <ul>
        {notes.map((text, index) => (
          <li key={index}>{text}</li>
        ))}
      </ul>
      <form action={addNote}>
        <input name="text" aria-label="Note" required pattern=".*\S.*" />
        <button>Add</button>
      </form>
      <Footer />
    </main>
  );
});

/** What a wrapped page renders is in its scope, and needs no wrapper. */
function Footer(): ReactNode {
  return <footer>Request {inject(RequestId)}</footer>;
}
