/** `maxConnections`, `max-connections` and `MAX_CONNECTIONS` are all `max_connections`. */
export function words(key: string): string {
  return key.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|-/g, '_').toLowerCase();
}
