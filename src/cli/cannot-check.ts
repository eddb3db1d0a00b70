/** Something that keeps a command from giving a verdict. Its message is for the user, and the exit code is 2. */
export class CannotCheck extends Error {}
