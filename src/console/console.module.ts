import { Module } from '@nestjs/common';
import { Bundle } from './bundle.js';
import { ProviderOrigins } from './provider-origins.js';
import { ConsoleController } from './serve-console.js';
import { SignInSettingsController } from './sign-in-settings.js';

@Module({
  controllers: [ConsoleController, SignInSettingsController],
  providers: [
    ProviderOrigins,
    { provide: Bundle, useValue: new Bundle(new URL('../../console/', import.meta.url)) },
  ],
})
export class ConsoleModule {}
