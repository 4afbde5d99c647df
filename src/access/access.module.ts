import { Global, Module } from '@nestjs/common';
import { Authenticator } from '../http/authentication.js';
import { BearerAuthenticator } from './bearer-authenticator.js';

@Global()
@Module({
  providers: [{ provide: Authenticator, useClass: BearerAuthenticator }],
  exports: [Authenticator],
})
export class AccessModule {}
