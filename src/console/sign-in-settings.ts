import { Controller } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Route } from '../http/route.js';
import { Field } from '../platform/fields.js';
import { Settings } from '../platform/settings.js';

class ProviderBody {
  @Field('Its URL.', { type: 'string', required: true })
  readonly issuer!: string;

  @Field('The public client that the console signs in as.', { type: 'string', required: true })
  readonly clientId!: string;

  @Field('The scopes that it asks for, with spaces between.', { type: 'string', required: true })
  readonly scope!: string;
}

class SignInSettingsBody {
  @Field('The OpenID Connect provider, if there is one.', { type: ProviderBody })
  readonly provider?: ProviderBody;
}

@ApiTags('Console')
@Controller()
export class SignInSettingsController {
  constructor(private readonly settings: Settings) {}

  @Route('GET', 'console/sign-in', {
    access: 'public',
    summary: 'Tell a page where its users sign in',
    answers: SignInSettingsBody,
  })
  read(): SignInSettingsBody {
    const { oidcIssuer: issuer, oidcClientId, oidcAudience, oidcScope } = this.settings;
    if (!issuer) return {};
    const scopes = new Set(['openid', ...oidcScope.split(/[\s,]+/).filter(Boolean)]);
    const scope = [...scopes].join(' ');
    return { provider: { issuer, clientId: oidcClientId ?? oidcAudience, scope } };
  }
}
