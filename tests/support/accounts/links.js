/** Links a game's user to the holder of `tokens`, or else to a new anonymous user. */
export async function linkUser(broker, key, request, tokens) {
  const user = tokens ?? (await broker.call("POST", "/auth/anonymous"));
  const { linkToken } = await broker.call("POST", "/auth/account-link-token", key, request);
  await broker.call("POST", "/auth/link-request/confirm", user.sessionToken, { token: linkToken });
  return { ...user, linkToken };
}
