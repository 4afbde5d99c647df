import http from 'node:http';
import https from 'node:https';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Refusal } from '../../../domain/refusal.js';
import { version } from '../../../platform/package-info.js';
import { Settings } from '../../../platform/settings.js';
import { TargetRule } from './target-rule.js';

const answerBytes = 64 * 1024;
// Below the five seconds for which many servers keep an idle connection.
const pooling = { keepAlive: true, timeout: 2000 };

/** A post that did not get through. Its message is for the status, and holds no part of the URL. */
export class DeliveryFailure extends Error {
  constructor(
    message: string,
    /** How long the receiver asked to be left alone. */
    readonly retryAfterMs = 0,
    /** Whether the receiver wants no more posts. */
    readonly isGone = false,
  ) {
    super(message);
  }
}

/** Posts to the targets that the rule allows. It follows no redirect and uses no proxy. */
@Injectable()
export class WebhookSender implements OnApplicationShutdown {
  readonly rule: TargetRule;
  // Pools of its own, so that every socket in them has passed the rule.
  private readonly plain = new http.Agent(pooling);
  private readonly secure = new https.Agent(pooling);

  constructor(private readonly settings: Settings) {
    this.rule = new TargetRule(settings.webhookAllow);
  }

  onApplicationShutdown(): void {
    this.plain.destroy();
    this.secure.destroy();
  }

  /** Resolves once the receiver has answered with a 2xx status. */
  post(
    url: URL,
    headers: Record<string, string>,
    body: Buffer,
    signal: AbortSignal,
  ): Promise<void> {
    return new Promise((resolve, reject) => {
      this.rule.require(url);
      const isSecure = url.protocol === 'https:';
      const request = (isSecure ? https : http).request(url, {
        method: 'POST',
        headers: { ...headers, 'content-length': body.length, 'user-agent': `Strata/${version}` },
        agent: isSecure ? this.secure : this.plain,
        lookup: this.rule.lookupFor(url),
        signal,
      });
      const seconds = this.settings.webhookTimeoutSeconds;
      const timer = setTimeout(() => {
        request.destroy(new DeliveryFailure(`The receiver did not answer within ${seconds} s.`));
      }, seconds * 1000);
      request.on('close', () => clearTimeout(timer));
      request.on('error', (error) => reject(failureFor(error)));
      request.on('upgrade', (_response, socket) => {
        socket.destroy();
        reject(new DeliveryFailure('The receiver answered 101.'));
      });
      request.on('response', (response) => {
        // The status is all that counts. A short body is read so that the socket can be used again.
        let received = 0;
        response.on('error', () => undefined);
        response.on('data', ({ length }: Buffer) => {
          if ((received += length) > answerBytes) response.destroy();
        });
        const status = response.statusCode ?? 0;
        if (status >= 200 && status < 300) resolve();
        else reject(failureOf(status, response.headers['retry-after']));
      });
      request.end(body);
    });
  }
}

function failureOf(status: number, retryAfter = ''): DeliveryFailure {
  const message = `The receiver answered ${status}.${adviceOn(status)}`;
  return new DeliveryFailure(message, retryAfterMs(retryAfter, Date.now()), status === 410);
}

function adviceOn(status: number): string {
  if (status >= 300 && status < 400) return ' Redirects are not followed.';
  if (status === 410) return ' That pauses a webhook. Resume it once the receiver is back.';
  if (status === 413) return ' Let it take larger bodies, or skip the changeset with a replay.';
  return '';
}

/** Reads seconds, or a date in any of HTTP's three forms. Gives 0 for the past and for nonsense. */
export function retryAfterMs(header: string, nowMs: number): number {
  if (/^\d+$/.test(header)) return Number(header) * 1000;
  if (!/\d\d:\d\d:\d\d/.test(header)) return 0;
  // The form of C's asctime names no zone, and would be read as local time.
  const date = Date.parse(/:\d\d \d{4}$/.test(header) ? `${header} GMT` : header);
  return date > nowMs ? date - nowMs : 0;
}

function failureFor(error: NodeJS.ErrnoException): Error {
  if (error instanceof DeliveryFailure || error instanceof Refusal) return error;
  return new DeliveryFailure(`The receiver could not be reached: ${error.code ?? error.name}.`);
}
