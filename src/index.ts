export { Refusal } from './domain/refusal.js';
export { type Strata, type StrataOptions, openStrata } from './server/strata.js';
