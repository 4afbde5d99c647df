/** Faults that wait for a matching request, and are then used up. */
export class Faults {
  waiting = [];

  /** Gives an object whose `struck` counts the requests that the fault has met. */
  add(kind, matches, times) {
    const fault = { kind, matches, times, struck: 0 };
    this.waiting.push(fault);
    return fault;
  }

  /** The kind of fault that this request meets, if any. */
  take(request) {
    const fault = this.waiting.find((one) => one.struck < one.times && one.matches(request));
    if (fault) fault.struck++;
    return fault?.kind;
  }

  clear() {
    this.waiting = [];
  }
}
