import { normalised } from '../unicode.js';

export const adminName = 'admin';

/** Also true of what would only look like it in the log, such as `Admin`. */
export const isAdminName = (name: string): boolean =>
  normalised(name, 'NFKC')
    .replace(/[\s\p{Default_Ignorable_Code_Point}]/gu, '')
    .toLowerCase() === adminName;
