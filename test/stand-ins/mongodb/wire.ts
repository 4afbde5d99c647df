import { BSON } from 'mongodb';
import { decode } from './values.js';

const OP_REPLY = 1;
const OP_QUERY = 2004;
const OP_MSG = 2013;
const MORE_TO_COME = 2;
const headerBytes = 16;
const messageBytesMax = 48_000_000;

/** Calls `handle(request, reply)` for each command that arrives on a socket. */
export function serveCommands(socket, handle) {
  let pieces = [];
  let received = 0;
  let needed = 4;
  socket.on('data', (piece) => {
    pieces.push(piece);
    received += piece.length;
    while (received >= needed && !socket.destroyed) {
      const bytes = Buffer.concat(pieces);
      needed = bytes.readInt32LE(0);
      if (needed < headerBytes || needed > messageBytesMax) return socket.destroy();
      pieces = [bytes];
      if (received < needed) return;
      const message = bytes.subarray(0, needed);
      [pieces, received, needed] = [[bytes.subarray(needed)], received - needed, 4];
      dispatch(socket, message, handle);
    }
  });
}

function dispatch(socket, message, handle) {
  const send = (opCode, preamble, document) => {
    const body = BSON.serialize(document);
    const header = Buffer.alloc(headerBytes);
    header.writeInt32LE(headerBytes + preamble.length + body.length, 0);
    header.writeInt32LE(message.readInt32LE(4), 8);
    header.writeInt32LE(opCode, 12);
    socket.write(Buffer.concat([header, preamble, body]));
  };
  const opCode = message.readInt32LE(12);
  if (opCode === OP_QUERY) {
    // Only the first hello comes this way. The document follows a name and two counts.
    const request = decode(documentAt(message, message.indexOf(0, headerBytes + 4) + 9));
    const oneDocument = Buffer.alloc(20);
    oneDocument.writeInt32LE(1, 16);
    handle(request, (reply) => send(OP_REPLY, oneDocument, reply));
  } else if (opCode === OP_MSG) {
    const wantsReply = !(message.readUInt32LE(headerBytes) & MORE_TO_COME);
    handle(readSections(message), (reply) => wantsReply && send(OP_MSG, Buffer.alloc(5), reply));
  } else socket.destroy();
}

const documentAt = (message, at) => message.subarray(at, at + message.readInt32LE(at));

/** A section is the command itself, or a named sequence of documents that belongs in it. */
function readSections(message) {
  let command;
  const sequences = {};
  for (let at = headerBytes + 4; at < message.length;) {
    const kind = message[at++];
    const end = at + message.readInt32LE(at);
    if (kind === 0) command = decode(message.subarray(at, end));
    else {
      const nameEnd = message.indexOf(0, at + 4);
      const documents = (sequences[message.toString('utf8', at + 4, nameEnd)] = []);
      for (let next = nameEnd + 1; next < end; next += message.readInt32LE(next)) {
        documents.push(decode(documentAt(message, next)));
      }
    }
    at = end;
  }
  return { ...command, ...sequences };
}
