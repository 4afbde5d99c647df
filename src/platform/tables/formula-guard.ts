// Text that already has apostrophes before a formula gets one more, so the guard can be undone.
const formula = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
const negativeNumber = /^-\d+(\.\d+)?$/;

export const wouldBeFormula = (text: string): boolean =>
  formula.test(text) && !negativeNumber.test(text);

export const guardFormula = (text: string): string => (wouldBeFormula(text) ? `'${text}` : text);

export const unguardFormula = (text: string): string =>
  text.startsWith("'") && wouldBeFormula(text.slice(1)) ? text.slice(1) : text;
