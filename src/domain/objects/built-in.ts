export const personType = 53;
