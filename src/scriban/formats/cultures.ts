import { cite, fail } from '../errors.js';

export interface Culture {
  readonly months: readonly string[];
  readonly shortMonths: readonly string[];
  /** From Sunday. */
  readonly days: readonly string[];
  readonly shortDays: readonly string[];
  /** The pattern of `%x`. It also tells whether a date in digits starts with the day. */
  readonly datePattern: string;
  readonly decimalPoint: string;
  readonly groupSeparator: string;
  /** Where the number stands, as `n`. */
  readonly currency: string;
  readonly percent: string;
}

const words = (text: string) => text.split(' ');

// A table, not `Intl`: an answer about the past must not change with the host's locale data.
export const invariant: Culture = {
  months: words(
    'January February March April May June July August September October November December',
  ),
  shortMonths: words('Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'),
  days: words('Sunday Monday Tuesday Wednesday Thursday Friday Saturday'),
  shortDays: words('Sun Mon Tue Wed Thu Fri Sat'),
  datePattern: '%m/%d/%Y',
  decimalPoint: '.',
  groupSeparator: ',',
  currency: '¤n',
  percent: 'n %',
};

const american: Culture = { ...invariant, currency: '$n', percent: 'n%' };
const continental = { decimalPoint: ',', groupSeparator: '.', currency: 'n €', percent: 'n %' };
const german: Culture = {
  ...continental,
  months: words(
    'Januar Februar März April Mai Juni Juli August September Oktober November Dezember',
  ),
  shortMonths: words('Jan. Feb. März Apr. Mai Juni Juli Aug. Sept. Okt. Nov. Dez.'),
  days: words('Sonntag Montag Dienstag Mittwoch Donnerstag Freitag Samstag'),
  shortDays: words('So Mo Di Mi Do Fr Sa'),
  datePattern: '%d.%m.%Y',
};
const french: Culture = {
  ...continental,
  months: words(
    'janvier février mars avril mai juin juillet août septembre octobre novembre décembre',
  ),
  shortMonths: words('janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.'),
  days: words('dimanche lundi mardi mercredi jeudi vendredi samedi'),
  shortDays: words('dim. lun. mar. mer. jeu. ven. sam.'),
  datePattern: '%d/%m/%Y',
  groupSeparator: '\u202f',
};

const cultures = new Map<string, Culture>([
  ['', invariant],
  ['en', american],
  ['en-us', american],
  ['en-gb', { ...american, datePattern: '%d/%m/%Y', currency: '£n' }],
  ['de', german],
  ['de-de', german],
  ['fr', french],
  ['fr-fr', french],
]);

export function cultureNamed(name: string): Culture {
  return (
    cultures.get(name.toLowerCase()) ??
    fail(`The culture ${cite(name)} is not known. Use en-US, en-GB, de-DE or fr-FR.`)
  );
}
