package dev.berth.gc.weave;

/** What can befall one storage operation. A change that was sent lands within 15 s or never. */
enum Fault {
  NONE,
  /** The process dies, and its request still lands, at the last moment. */
  CRASH,
  /** The request lands, and then the whole process stands still for longer than a lease. */
  STALL,
  /** The request lands, but its answer takes longer than a lease, while the process runs on. */
  SLOW_ANSWER,
  /** The request succeeds, at the last moment. */
  SLOW_REQUEST,
  /** The request fails as unanswered, and lands at the last moment. */
  LANDS_LATE
}
