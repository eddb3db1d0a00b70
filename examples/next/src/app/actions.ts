'use server';
import { revalidatePath } from 'next/cache';
import { inject } from 'portwire';
import { AddNote } from '@/add-note';
import { withApp } from '@/root';

export const addNote = withApp(async (form: FormData) => {
  await inject(AddNote).run(String(form.get('text') ?? ''));
  revalidatePath('/');
});
