// A person who edits a production CI must name a change ticket, as in ?message=CHG-1042 More memory.
// Other layers, such as those of scanners, are written as before.

const guardedLayer = process.env.CHANGE_TICKETS_LAYER ?? 'manual';
const layers = (process.env.CHANGE_TICKETS_READ ?? 'manual,discovery').split(',');
const ticket = /\bCHG-\d+\b/;

function touchesProduction(change) {
  for (const event of change.events) {
    // Steps of the life cycle have no layer, and are guarded too.
    if ((event.layer ?? guardedLayer) !== guardedLayer) continue;
    const ciids = [event.ci, event.from, event.to].filter(Boolean);
    if (ciids.some((ciid) => change.before(ciid, 'environment', layers) === 'production')) {
      return true;
    }
  }
  return false;
}

/** @type {import('strata-cmdb').Plugin} */
export default {
  name: 'change-tickets',

  traits: {
    'change_tickets.guarded': {
      description: 'A CI whose changes need a ticket.',
      attributes: [
        { identifier: 'environment', type: 'text', required: true, oneOf: ['production'] },
        { identifier: 'name', name: '__name', type: 'text' },
      ],
    },
  },

  preHook(change) {
    if (ticket.test(change.message ?? '') || !touchesProduction(change)) return;
    return { veto: 'A change to production needs a ticket, such as CHG-1042, in its message.' };
  },

  postHook({ position, actor, message }) {
    const [id] = ticket.exec(message ?? '') ?? [];
    if (id) console.log(JSON.stringify({ ticket: id, position, actor }));
  },

  transformers: {
    ticketLink: (entries, { base = '' }) =>
      entries.map(({ value }) => (ticket.test(String(value)) ? `${base}${value}` : value)),
  },
};
