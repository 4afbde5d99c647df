interface TrustedTypes {
  createPolicy(name: string, rules: { createHTML(text: string): string }): unknown;
}

/**
 * Makes whatever a library assigns to `innerHTML` plain text, in browsers with Trusted Types.
 * The console hands libraries elements and never strings, so this is a second line of defence.
 */
export function guardHtml(): void {
  const { trustedTypes } = globalThis as { trustedTypes?: TrustedTypes };
  trustedTypes?.createPolicy('default', { createHTML: (text) => text.replaceAll('<', '&lt;') });
}
