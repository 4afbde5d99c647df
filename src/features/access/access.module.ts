import { Global, Module } from '@nestjs/common';
import { AccessSource } from '../../http/access-source.js';
import { Authenticator } from '../../http/authentication.js';
import { BearerAuthenticator } from './bearer-authenticator.js';
import { GetCurrentPermissionsHandler } from './get-current-permissions.js';
import { SignInController } from './sign-in.js';
import { StoreAccess } from './store-access.js';
import { IssueTokenHandler, TokensController } from './tokens.js';

@Global()
@Module({
  controllers: [SignInController, TokensController],
  providers: [
    { provide: AccessSource, useClass: StoreAccess },
    { provide: Authenticator, useClass: BearerAuthenticator },
    IssueTokenHandler,
    GetCurrentPermissionsHandler,
  ],
  exports: [Authenticator],
})
export class AccessModule {}
