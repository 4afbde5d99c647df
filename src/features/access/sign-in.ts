import { Controller, Redirect } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Actor } from '../../domain/actor.js';
import { Refusal } from '../../domain/refusal.js';
import { Caller } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { Field } from '../../platform/fields.js';
import { discoveryUrl } from '../../platform/oidc-discovery.js';
import { Settings } from '../../platform/settings.js';

class CallerBody {
  @Field('The actor of their changesets.', { type: 'string', required: true })
  readonly name!: string;

  @Field('The actorId of their changesets.', { type: 'string', required: true })
  readonly actorId!: string;

  @Field('What their roles grant, or * for everything.', {
    type: 'string',
    list: true,
    required: true,
  })
  readonly permissions!: readonly string[];
}

@ApiTags('Access')
@Controller()
export class SignInController {
  constructor(private readonly settings: Settings) {}

  @Route('GET', `${apiRoot}/whoami`, {
    access: 'caller',
    summary: "Tell the caller's name and permissions",
    answers: CallerBody,
  })
  whoami(@Caller() actor: Actor): CallerBody {
    return { name: actor.name, actorId: actor.id, permissions: actor.granted };
  }

  @Route('GET', '.well-known/openid-configuration', {
    access: 'public',
    summary: 'Lead to the discovery document of the OpenID Connect provider',
    answers: { media: [] },
    status: 302,
  })
  @Redirect()
  discover() {
    const { oidcIssuer } = this.settings;
    if (oidcIssuer) return { url: discoveryUrl(oidcIssuer), statusCode: 302 };
    const detail = 'This server has no OpenID Connect provider. STRATA_OIDC_ISSUER names one.';
    throw new Refusal('not-found', 'oidc.not-configured', detail);
  }
}
