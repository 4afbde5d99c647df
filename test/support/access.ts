export const reads = (...layers) => layers.map((layer) => `ok.layer.${layer}#read`);
export const writes = (...layers) => [
  ...reads(...layers),
  ...layers.map((layer) => `ok.layer.${layer}#write`),
];
export const manages = ['ok.management'];

let made = 0;

/**
 * A client with a token and a role of its own, as in `clientWith(server, reads('manual'))`. It also
 * has `name`, `role`, `tokenId`, `revoke()` and `grant(permissions)`, which replaces the role's.
 */
export async function clientWith(admin, permissions, token: { name?; expires? } = {}) {
  const role = `role_${++made}`;
  const { name = `user_${made}`, expires } = token;
  const grant = (granted) => admin.put(`roles/${role}`, { permissions: granted });
  await grant(permissions);
  const issued = await admin.post('tokens', { name, roles: [role], expires });
  const revoke = () => admin.delete(`tokens/${issued.id}`);
  return Object.assign(admin.as(issued.token), { name, role, tokenId: issued.id, grant, revoke });
}
