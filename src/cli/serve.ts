import { type Command, Option } from 'commander';
import { logLevels } from '../platform/logger.js';
import type { Settings } from '../platform/settings.js';

export function addServe(program: Command): void {
  program
    .command('serve')
    .description('run the server')
    .addOption(new Option('--data <dir>', 'the data folder').env('STRATA_DATA'))
    .addOption(new Option('--port <port>', 'the port').env('STRATA_PORT').argParser(Number))
    .addOption(new Option('--host <address>', 'the address to listen on').env('STRATA_HOST'))
    .addOption(
      new Option('--log-level <level>', 'how much to log')
        .env('STRATA_LOG_LEVEL')
        .choices(logLevels),
    )
    .action(serve);
}

async function serve(flags: Partial<Settings>): Promise<void> {
  // Loaded here, so that client commands start without Nest.
  const { openStrata } = await import('../server/strata.js');
  const { STRATA_ADMIN_TOKEN: adminToken, STRATA_EVENTSTORE_URL: eventStoreUrl } = process.env;
  const strata = await openStrata({ ...flags, adminToken, eventStoreUrl });
  const url = await strata.listen().catch(async (error: unknown) => {
    await strata.close();
    throw error;
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void strata.close());
  console.log(`Strata is ready at ${url}`);
}
