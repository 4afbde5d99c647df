import { parentPort } from 'node:worker_threads';
import { hashSync } from 'bcryptjs';

const cost = 10;

// $2y$ is PHP's name for the algorithm that bcryptjs calls $2b$.
parentPort?.on('message', (text: string) =>
  parentPort?.postMessage(hashSync(text, cost).replace('$2b$', () => '$2y$')),
);
