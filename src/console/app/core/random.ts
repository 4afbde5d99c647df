/** `crypto.randomUUID` exists only over HTTPS. */
export function randomUuid(): string {
  const bytes = [...crypto.getRandomValues(new Uint8Array(15))];
  const hex = bytes.map((byte) => byte.toString(16).padStart(2, '0')).join('');
  return hex.replace(/^(.{8})(.{4})(.{3})(.{3})/, '$1-$2-4$3-8$4-');
}
