import { inject } from 'portwire';
import { AddNote, EmptyNote } from '@/add-note';
import { NoteStore } from '@/ports';
import { withApp } from '@/root';

export const GET = withApp(async () => Response.json(await inject(NoteStore).list()));

export const POST = withApp(async (request: Request) => {
  try {
    await inject(AddNote).run(await request.text());
    return new Response(null, { status: 204 });
  } catch (error) {
    if (error instanceof EmptyNote) return Response.json({ error: error.message }, { status: 400 });
    throw error;
  }
});
