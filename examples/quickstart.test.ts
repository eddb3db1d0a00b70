import { createInjectionToken, inject, register, reset } from 'portwire';

// A port is an interface, and a token of the same name.
interface Mailer {
  send(to: string): void;
}
class ConsoleMailer implements Mailer {
  send = (to: string) => console.log(`Mail to ${to}`);
}
// The default provider serves unless you register another.
const Mailer = createInjectionToken<Mailer>('Mailer', { useClass: ConsoleMailer });

class SignUp {
  private readonly mailer = inject(Mailer);
  run = (email: string) => this.mailer.send(email);
}

test('a new user gets a mail', () => {
  const sent: string[] = [];
  reset();
  register(Mailer, { useValue: { send: (to) => sent.push(to) } });
  new SignUp().run('cook@example.com');
  expect(sent).toEqual(['cook@example.com']);
});
