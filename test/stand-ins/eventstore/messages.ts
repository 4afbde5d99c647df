import gossip from '@eventstore/db-client/generated/gossip_pb.js';
import shared from '@eventstore/db-client/generated/shared_pb.js';
import streams from '@eventstore/db-client/generated/streams_pb.js';
import { Metadata } from '@grpc/grpc-js';

const { AppendResp, DeleteResp, ReadResp } = streams;

export const streamOf = (options) =>
  Buffer.from(options.getStreamIdentifier().getStreamName_asU8()).toString();

const identifier = (name) => new shared.StreamIdentifier().setStreamName(Buffer.from(name));
const uuid = (id) => new shared.UUID().setString(id);

export function expectationOf(options) {
  if (options.hasRevision()) return Number(options.getRevision());
  if (options.hasNoStream()) return 'no_stream';
  return options.hasStreamExists() ? 'stream_exists' : 'any';
}

export const proposedEvent = (message) => ({
  id: message.getId().getString(),
  type: message.getMetadataMap().get('type'),
  contentType: message.getMetadataMap().get('content-type'),
  data: Buffer.from(message.getData_asU8()),
  metadata: Buffer.from(message.getCustomMetadata_asU8()),
});

export function appended({ ok, current }) {
  if (ok) {
    const success = new AppendResp.Success().setCurrentRevision(String(current));
    return new AppendResp().setSuccess(success);
  }
  const wrong = new AppendResp.WrongExpectedVersion();
  if (current < 0) wrong.setCurrentNoStream(new shared.Empty());
  else wrong.setCurrentRevision(String(current));
  return new AppendResp().setWrongExpectedVersion(wrong);
}

export function recorded(name, event) {
  const record = new ReadResp.ReadEvent.RecordedEvent()
    .setId(uuid(event.id))
    .setStreamIdentifier(identifier(name))
    .setStreamRevision(String(event.revision))
    .setData(event.data)
    .setCustomMetadata(event.metadata);
  record
    .getMetadataMap()
    .set('type', event.type)
    .set('content-type', event.contentType)
    .set('created', `${event.created}0000`);
  return new ReadResp().setEvent(new ReadResp.ReadEvent().setEvent(record));
}

export const notFound = (name) =>
  new ReadResp().setStreamNotFound(
    new ReadResp.StreamNotFound().setStreamIdentifier(identifier(name)),
  );

export const confirmed = () =>
  new ReadResp().setConfirmation(new ReadResp.SubscriptionConfirmation().setSubscriptionId('1'));

export const deleted = () => new DeleteResp().setNoPosition(new shared.Empty());

export function members(endpoints, leader) {
  const { LEADER, FOLLOWER } = gossip.MemberInfo.VNodeState;
  const member = (endpoint) =>
    new gossip.MemberInfo()
      .setInstanceId(uuid(`00000000-0000-4000-8000-${String(endpoint.port).padStart(12, '0')}`))
      .setState(endpoint === leader ? LEADER : FOLLOWER)
      .setIsAlive(endpoint.isOpen)
      .setHttpEndPoint(new gossip.EndPoint().setAddress('127.0.0.1').setPort(endpoint.port));
  return new gossip.ClusterInfo().setMembersList(endpoints.map(member));
}

/** The server names its errors in trailers. */
export function failure(code, details, trailers = {}) {
  const metadata = new Metadata();
  for (const [key, value] of Object.entries(trailers)) metadata.set(key, String(value));
  return { code, details, metadata };
}
