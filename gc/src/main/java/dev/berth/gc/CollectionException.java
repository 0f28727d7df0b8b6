package dev.berth.gc;

/** A collection ended early, and the next one goes on from there. The message is the operator's. */
public class CollectionException extends RuntimeException {
  CollectionException(String message) {
    super(message);
  }
}
