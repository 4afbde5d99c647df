import { Global, Module } from '@nestjs/common';
import { AccessSource } from '../../http/access-source.js';
import { Authenticator } from '../../http/authentication.js';
import { BearerAuthenticator } from './bearer-authenticator.js';
import { GetStandingHandler } from './get-standing.js';
import { LedgerAccess } from './ledger-access.js';
import { SignInController } from './sign-in.js';
import { IssueTokenHandler, TokensController } from './tokens.js';

@Global()
@Module({
  controllers: [SignInController, TokensController],
  providers: [
    { provide: AccessSource, useClass: LedgerAccess },
    { provide: Authenticator, useClass: BearerAuthenticator },
    IssueTokenHandler,
    GetStandingHandler,
  ],
  exports: [Authenticator],
})
export class AccessModule {}
