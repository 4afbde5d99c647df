import { setTimeout } from 'node:timers/promises';

const portsOf = (nodes) => nodes.flatMap(({ setup }) => [setup.port, setup.replicationPort]);
const groupsOf = (nodes) => nodes.map(({ setup }) => setup.group);

// A fault is given the deployment, and `goesOn`, which waits until the full nodes with the given
// indexes take writes. It ends once it has undone what it did, but for starting EventStoreDB again.

const onLeader = (strike, undo?) => async (deployment, goesOn) => {
  const { eventStore } = deployment;
  const leader = await eventStore.leader();
  const others = eventStore.nodes.filter((node) => node !== leader);
  await strike(leader, others, deployment);
  await eventStore.leader(others);
  await goesOn();
  undo?.(leader, deployment);
};

const onPrimary =
  (strike, undo) =>
  async ({ mongo }, goesOn) => {
    const primary = await mongo.primary();
    await strike(primary);
    await goesOn();
    await mongo.primary(primary);
    await undo(primary);
  };

const onProjector = (strike, undo) => async (deployment, goesOn) => {
  const index = await deployment.projector();
  await strike(deployment, index);
  await goesOn([1 - index]);
  await deployment.projector([1 - index]);
  await undo(deployment, index);
};

const signalFull =
  (signal) =>
  ({ full }, index) =>
    full[index].process.child.kill(signal);

export const faults = {
  'the leader is killed': onLeader((leader) => leader.kill()),
  'the leader is paused': onLeader(
    async (leader, others, { eventStore }) => {
      leader.signal('SIGSTOP');
      // Its kernel still accepts connections, and the others may go on electing it. An operator would kill it.
      const patience = setTimeout(30_000, 'stuck', { ref: false });
      if ((await Promise.race([eventStore.leader(others), patience])) === 'stuck')
        await leader.kill();
    },
    (leader) => leader.signal('SIGCONT'),
  ),
  'all EventStoreDB nodes are killed': ({ eventStore }) => eventStore.close(),
  // In turn, as two that start at once race for the same scavenge point.
  'all EventStoreDB nodes scavenge': async ({ eventStore }) => {
    for (const node of eventStore.nodes) await node.scavenge();
  },
  'the MongoDB primary is killed': onPrimary(
    (primary) => primary.stop(),
    (primary) => primary.start(),
  ),
  'the MongoDB primary is paused': onPrimary(
    (primary) => primary.signal('SIGSTOP'),
    (primary) => primary.signal('SIGCONT'),
  ),
  'the projecting node is killed': onProjector(
    ({ full }, index) => full[index].close('SIGKILL'),
    (deployment, index) => deployment.startFull(index),
  ),
  'the projecting node is paused': onProjector(signalFull('SIGSTOP'), signalFull('SIGCONT')),
};

function cutFromFollowers(leader, others, { firewall }) {
  firewall.cut(groupsOf([leader]), portsOf(others));
  firewall.cut(groupsOf(others), portsOf([leader]));
}

export const cuts = {
  // It goes on answering Strata, and for a while believes that it leads.
  'the leader is cut off from its followers': onLeader(cutFromFollowers, (_, { firewall }) =>
    firewall.mend(),
  ),
  'the leader is cut off from everything': onLeader(
    (leader, others, deployment) => {
      cutFromFollowers(leader, others, deployment);
      deployment.firewall.cut(deployment.groups, portsOf([leader]));
    },
    (_, { firewall }) => firewall.mend(),
  ),
  // It still reaches MongoDB and the webhook's receiver.
  'the projecting node is cut off from EventStoreDB': onProjector(
    ({ firewall, groups, eventStore }, index) =>
      firewall.cut([groups[index]], portsOf(eventStore.nodes)),
    ({ firewall }) => firewall.mend(),
  ),
};
