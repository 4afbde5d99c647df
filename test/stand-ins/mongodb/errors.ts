const codes = {
  BadValue: 2,
  TypeMismatch: 14,
  Overflow: 15,
  IllegalOperation: 20,
  NamespaceNotFound: 26,
  IndexNotFound: 27,
  CursorNotFound: 43,
  NamespaceExists: 48,
  CommandNotFound: 59,
  ImmutableField: 66,
  CannotCreateIndex: 67,
  InvalidNamespace: 73,
  IndexOptionsConflict: 85,
  IndexKeySpecsConflict: 86,
  CommandNotSupported: 115,
  CannotIndexParallelArrays: 171,
  NotWritablePrimary: 10107,
  BSONObjectTooLarge: 10334,
  DuplicateKey: 11000,
};

export function fail(codeName, message) {
  throw Object.assign(new Error(message), { codeName });
}

/** An error as the fields of a reply. mingo's own errors are about a query that it cannot read. */
export function errorFields({ codeName = 'BadValue', message }) {
  return { code: codes[codeName], codeName, errmsg: message };
}
