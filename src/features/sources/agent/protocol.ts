import { promisify } from 'node:util';
import { brotliDecompress, unzip } from 'node:zlib';
import { Refusal } from '../../../domain/refusal.js';

/** @limit Sources | An agent's report, packed or unpacked | {MB} */
export const reportBytes = 32 * 1024 * 1024;
const hoursBetweenReports = 24;
/** A greeting is a few hundred bytes, so nothing longer is looked at twice. */
const greetingBytes = 16_384;

/** Agents name the compression in the content type, and injectors do so wrongly, so the bytes decide. */
export async function unpack(body: Buffer, contentType = ''): Promise<Buffer> {
  const [first = 0, second = 0] = body;
  const isPacked =
    (first === 0x1f && second === 0x8b) || (first === 0x78 && (first * 256 + second) % 31 === 0);
  const inflate = contentType.endsWith('x-compress-br')
    ? brotliDecompress
    : isPacked
      ? unzip
      : undefined;
  try {
    return inflate
      ? await promisify<Buffer, object, Buffer>(inflate)(body, { maxOutputLength: reportBytes })
      : body;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE')
      throw new Refusal(
        'too-large',
        'body.too-large',
        `Unpacked, the report is larger than ${reportBytes / 2 ** 20} MB.`,
      );
    throw new Refusal(
      'malformed',
      'source.unreadable',
      'The report is cut off or damaged, and cannot be unpacked.',
    );
  }
}

export interface Message {
  /** It asks whether to send an inventory. */
  readonly isGreeting: boolean;
  readonly wantsJson: boolean;
}

/** The GLPI agent opens in XML as FusionInventory does, and its id tells that it can go on in JSON. */
export function messageIn(bytes: Buffer, hasAgentId: boolean): Message {
  const text = bytes.toString('latin1', 0, greetingBytes);
  const isJson = /^[^<]{0,8}\{/.test(text);
  const isGreeting =
    bytes.length < greetingBytes &&
    (isJson ? /"action"\s*:\s*"contact"/ : /<QUERY>\s*PROLOG\s*</).test(text);
  return { isGreeting, wantsJson: isJson || (hasAgentId && isGreeting) };
}

export function replyTo({ isGreeting, wantsJson }: Message): { type: string; body: string } {
  if (wantsJson) {
    const tasks = isGreeting ? { inventory: {} } : undefined;
    return {
      type: 'application/json',
      body: JSON.stringify({ status: 'ok', expiration: `${hoursBetweenReports}h`, tasks }),
    };
  }
  const content = isGreeting
    ? `<RESPONSE>SEND</RESPONSE><PROLOG_FREQ>${hoursBetweenReports}</PROLOG_FREQ>`
    : '<RESPONSE>no_account_update</RESPONSE>';
  return {
    type: 'application/xml',
    body: `<?xml version="1.0" encoding="UTF-8"?>\n<REPLY>${content}</REPLY>\n`,
  };
}
