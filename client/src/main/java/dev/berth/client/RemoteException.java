package dev.berth.client;

/** A call to another registry failed. The message holds no secret, and is safe to log or show. */
public abstract sealed class RemoteException extends RuntimeException
    permits RemoteRefusal, RemoteUnavailable, RemoteMisbehaved {
  RemoteException(String message) {
    super(message, null, false, false);
  }
}
