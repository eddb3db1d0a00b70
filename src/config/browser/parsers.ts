// Takes the place of ../parsers.ts in a bundle for a browser, where dotenv's imports of Node's modules would fail the build.

function refuse(): never {
  throw new Error('portwire/config cannot read a file in a browser.');
}

export { refuse as loadDotenv, refuse as loadJsonc, refuse as loadYaml };
