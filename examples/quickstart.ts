import { createInjectionToken, inject, register, reset } from 'portwire';

// A port is an interface, and a token of the same name.
interface Mailer {
  send(to: string): string;
}
const Mailer = createInjectionToken<Mailer>('Mailer');

// A use case asks for its ports in fields.
class SignUp {
  private readonly mailer = inject(Mailer);
  run(email: string): string {
    return this.mailer.send(email);
  }
}

// At start-up, one place chooses the adapters.
register(Mailer, { useValue: { send: (to) => `sent to ${to}` } });
console.log(new SignUp().run('cook@example.com')); // sent to cook@example.com

// Each test starts afresh, with fakes.
reset();
register(Mailer, { useValue: { send: () => 'nothing sent' } });
console.log(new SignUp().run('cook@example.com')); // nothing sent
