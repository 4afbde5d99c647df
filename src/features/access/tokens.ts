import { randomUUID } from 'node:crypto';
import { Controller, Param } from '@nestjs/common';
import { Command, CommandBus, CommandHandler, type ICommandHandler, QueryBus } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { decideToken, hashOfSecret, newSecret } from '../../domain/access/tokens.js';
import { limits } from '../../domain/limits.js';
import { badRequest, quote } from '../../domain/refusal.js';
import { parseDateTime, toUtc } from '../../domain/time.js';
import { ReceiptBody } from '../../http/bodies.js';
import { Payload, Reading, Writing } from '../../http/parameters.js';
import { MomentQuery, PageQuery } from '../../http/queries.js';
import { Route, apiRoot } from '../../http/route.js';
import { Field } from '../../platform/fields.js';
import type { Read } from '../../read/reads.js';
import { WritePipeline } from '../../write/pipeline.js';
import type { Receipt, Write } from '../../write/write.js';
import { ChangeDefinitions, GetDefinition, ListDefinitions } from '../definitions/messages.js';

class NewTokenBody {
  @Field('Who holds it. It is the actor of their changesets.', {
    type: 'string',
    required: true,
    maxLength: limits.idLength,
    pattern: [/^(?=.*\S)\P{Cc}+$/u, 'printable text'],
  })
  readonly name!: string;

  @Field('The ids of its roles.', {
    type: 'string',
    list: true,
    required: true,
    /** @limit Access | Roles of one token */
    maxItems: 1000,
  })
  readonly roles!: string[];

  @Field('When it stops working: an RFC 3339 time with an offset. Default: never.', {
    type: 'string',
  })
  readonly expires?: string;
}

class TokenBody extends NewTokenBody {
  @Field('The id by which it is revoked.', { type: 'string', required: true })
  readonly id!: string;
}

class TokenReceiptBody extends ReceiptBody {
  @Field('The id by which it is revoked.', { type: 'string', required: true })
  readonly id!: string;

  @Field('The secret. It is shown this once, and not in a dry run or a repeat.', { type: 'string' })
  readonly token?: string;
}

class IssueToken extends Command<Receipt & { id: string }> {
  constructor(
    readonly write: Write,
    readonly wanted: NewTokenBody,
  ) {
    super();
  }
}

function expiryIn(text: string): string {
  const stored = parseDateTime(text);
  if (stored) return toUtc(stored);
  const message = `${quote(text)} is not a time with an offset. Give one like 2030-01-01T00:00:00Z.`;
  throw badRequest('expires', message);
}

@CommandHandler(IssueToken)
export class IssueTokenHandler implements ICommandHandler<IssueToken> {
  constructor(private readonly pipeline: WritePipeline) {}

  execute({ write, wanted: { name, roles, expires } }: IssueToken) {
    const [id, secret] = [randomUUID(), newSecret()];
    const token = {
      name: name.trim(),
      roles,
      ...(expires !== undefined && { expires: expiryIn(expires) }),
      hash: hashOfSecret(secret),
    };
    return this.pipeline.commit(write, function* (draft) {
      yield* decideToken(draft, id, token);
      draft.shownOnce = { token: secret };
      return { id };
    });
  }
}

@ApiTags('Access')
@Controller(`${apiRoot}/tokens`)
export class TokensController {
  constructor(
    private readonly commands: CommandBus,
    private readonly queries: QueryBus,
  ) {}

  @Route('POST', '', { access: 'management', summary: 'Issue a token', answers: TokenReceiptBody })
  issue(@Writing() write: Write, @Payload(NewTokenBody) body: NewTokenBody) {
    return this.commands.execute(new IssueToken(write, body));
  }

  @Route('GET', '', { access: 'management', summary: 'List the tokens', answers: [TokenBody] })
  list(@Reading(PageQuery) read: Read) {
    return this.queries.execute(new ListDefinitions(read, 'token'));
  }

  @Route('GET', ':id', { access: 'management', summary: 'Read a token', answers: TokenBody })
  get(@Reading(MomentQuery) read: Read, @Param('id') id: string) {
    return this.queries.execute(new GetDefinition(read, 'token', id));
  }

  @Route('DELETE', ':id', { access: 'management', summary: 'Revoke a token', answers: ReceiptBody })
  revoke(@Writing() write: Write, @Param('id') id: string) {
    return this.commands.execute(new ChangeDefinitions(write, [{ kind: 'token', id }]));
  }
}
