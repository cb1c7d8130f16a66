// Words that the TV and the phones both use.

/** Such as "Ann's phone", or "the phones of Ann and Bob". @param {string[]} names */
export function phonesOf(names) {
  const last = names[names.length - 1];
  if (names.length === 1) return `${last}'s phone`;
  return `the phones of ${names.slice(0, -1).join(", ")} and ${last}`;
}
